// Makes the map's coastlines from Natural Earth's land polygons (public domain), as world-atlas 2.0.2 packs them.
// usage: npm ci && node web/data/make_land.mjs
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { feature } from "topojson-client";
import { presimplify, simplify } from "topojson-simplify";

/**
 * Encodes a ring as a flat list: its first point, then the step east and north to each next point, in whole units.
 * Longitudes run on past the 180th meridian instead of jumping back, so that a ring stays in one piece.
 * @param {number[][]} ring
 * @param {number} unit The size of a step of 1, in degrees.
 * @returns {number[]}
 */
function steps(ring, unit) {
  let last = ring[0][0];
  const points = ring.map(([longitude, latitude]) => {
    last = longitude + 360 * Math.round((last - longitude) / 360);
    return [last, latitude];
  });
  // Antarctica goes right round the globe, and is closed along the pole.
  if (Math.abs(last - ring[0][0]) > 180) points.push([last, -90], [ring[0][0], -90]);
  const whole = points.map((point) => point.map((degrees) => Math.round(degrees / unit)));
  return whole
    .map(([x, y], at) => (at ? [x - whole[at - 1][0], y - whole[at - 1][1]] : [x, y]))
    .filter(([x, y]) => x || y)
    .flat();
}

/**
 * @param {string} source
 * @param {string} name
 * @param {number} unit The size of a step of 1, in degrees.
 * @param {number} minArea A point is dropped if that changes the outline by fewer square degrees than this.
 */
function write(source, name, unit, minArea) {
  const packed = JSON.parse(readFileSync(createRequire(import.meta.url).resolve(`world-atlas/${source}`), "utf8"));
  const topology = simplify(presimplify(packed), minArea);
  const { features } = /** @type {GeoJSON.FeatureCollection<GeoJSON.MultiPolygon>} */ (
    feature(topology, topology.objects.land)
  );
  const all = features.flatMap(({ geometry }) => geometry.coordinates);
  const polygons = all
    .map((rings) => rings.map((ring) => steps(ring, unit)).filter((ring) => ring.length > 6))
    .filter((rings) => rings.length);
  const credit = "Natural Earth, public domain";
  writeFileSync(new URL(`../assets/${name}`, import.meta.url), `${JSON.stringify({ credit, unit, polygons })}\n`);
}

write("land-50m.json", "land-coarse.json", 0.02, 0.004);
write("land-10m.json", "land-fine.json", 0.005, 0.00025);
