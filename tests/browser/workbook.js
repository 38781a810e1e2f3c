// Writes a minimal XLSX file from sheets of text, so that the workbench's test needs no library and no binary fixture.
import { crc32 } from "node:zlib";

const SCHEMAS = "http://schemas.openxmlformats.org/";
const MAIN = `xmlns="${SCHEMAS}spreadsheetml/2006/main"`;
const LINK = `${SCHEMAS}officeDocument/2006/relationships`;

/** A number as so many bytes, the least significant first. */
const little = (bytes, value) => Buffer.from(Array.from({ length: bytes }, (_, at) => (value >>> (8 * at)) & 255));

/** A ZIP archive of texts by name, not compressed. */
function zip(files) {
  let body = Buffer.alloc(0);
  let directory = Buffer.alloc(0);
  for (const [name, text] of Object.entries(files)) {
    const [path, data] = [Buffer.from(name), Buffer.from(text)];
    const sizes = [little(4, crc32(data)), little(4, data.length), little(4, data.length), little(4, path.length)];
    const about = Buffer.concat([little(2, 20), Buffer.alloc(8), ...sizes]);
    const entry = [Buffer.from("PK\x01\x02"), little(2, 20), about, Buffer.alloc(10), little(4, body.length), path];
    directory = Buffer.concat([directory, ...entry]);
    body = Buffer.concat([body, Buffer.from("PK\x03\x04"), about, path, data]);
  }
  const count = little(2, Object.keys(files).length);
  const end = [Buffer.alloc(4), count, count, little(4, directory.length), little(4, body.length), Buffer.alloc(2)];
  return Buffer.concat([body, directory, Buffer.from("PK\x05\x06"), ...end]);
}

function links(targets) {
  const each = targets.map(([kind, to], at) => `<Relationship Id="r${at}" Type="${LINK}/${kind}" Target="${to}"/>`);
  return `<Relationships xmlns="${SCHEMAS}package/2006/relationships">${each.join("")}</Relationships>`;
}

function sheet(rows) {
  const cell = (text, column, row) =>
    text && `<c r="${String.fromCharCode(65 + column)}${row}" t="inlineStr"><is><t>${text}</t></is></c>`;
  const row = (line, at) => `<row r="${at + 1}">${line.split("|").map((text, n) => cell(text, n, at + 1)).join("")}</row>`;
  return `<worksheet ${MAIN}><sheetData>${rows.map(row).join("")}</sheetData></worksheet>`;
}

/** `sheets` has each sheet's rows by its name, with `|` between the cells. */
export function workbook(sheets) {
  const names = Object.keys(sheets);
  const listed = names.map((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"/>`);
  return zip({
    "[Content_Types].xml": `<Types xmlns="${SCHEMAS}package/2006/content-types"/>`,
    "_rels/.rels": links([["officeDocument", "xl/workbook.xml"]]),
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${LINK}"><sheets>${listed.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": links(names.map((_, at) => ["worksheet", `worksheets/sheet${at}.xml`])),
    ...Object.fromEntries(names.map((name, at) => [`xl/worksheets/sheet${at}.xml`, sheet(sheets[name])])),
  });
}
