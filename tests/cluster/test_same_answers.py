"""Tests that a catalogue on a cluster answers as one in a folder does.

Both get the same invented records and the same random requests, from a fixed seed. The tests are numbered because they
share the two catalogues, and the last one changes them.
"""

import json
import random
import re
import subprocess
import sys
import unittest

from support import ROOT, SAMPLES, Catalogue, wait_for

SEARCHES = 500
FACETS = ["kind", "level", "period", "class", "year", "subject", "creator", "language", "holder", "region", "status"]
FACETS += ["scale", "fonds", "online", "point", "carrier", "retention"]
SORTS = ["date", "-date", "title", "id", "call-number", "added"]
PINYIN = ["dizhi", "di zhi tu", "lanjiang", "ljs", "dzt", "chongqing", "yinhang", "lv", "jiaoyuju", "xian", "shan"]
WORDS = ["map", "Maps", "city", "cities", "geology", "geological", "box", "boxes", "women", "woman", "GPS", "C++"]
WORDS += ["2008", "12008", "34-2804", "GB/T", "重庆", "银行", "重庆银行", "单县"]
SENTENCES = ["有没有关于{}的资料", "民国时期的{}", "1950年代 {}", "现行 {}", "1:20万 {}", "{} 麒麟鼯鼠"]
SENTENCES += ["晚清{}", "抗战时期的{}", "Peking {}", "creator:云溪居士 OR {}"]
OTHER_NAMES = ["Chungking", "陪都 银行", "Ti chih t'u", "Shan Tien-fang", "云溪居士", "重庆银航"]


def extent(rng):
    """A random box, which often ends on a whole degree or at a pole, or crosses the 180th meridian."""
    west, east = (rng.choice([-180, 180, 170, -170, rng.randint(-180, 180), rng.uniform(-180, 180)]) for _ in "we")
    south, north = sorted(rng.choice([-90, 90, 30, rng.randint(-60, 60), rng.uniform(-60, 60)]) for _ in "sn")
    return [round(side, 3) for side in (west, south, east, north)]


def odd_records(rng, numbers):
    """A table of records with awkward values: Latin words, headings in several spellings, and boxes."""
    yield ["编号", "题名", "主题词", "责任者", "左经度", "下纬度", "右经度", "上纬度", "索书号"]
    for number in numbers:
        subject = rng.choice(["Map", "maps", "MAPS", "地圖", "地图", "City", "cities"])
        creator = rng.choice(["单田芳", "單田芳", "Smith, J.", "smith j", "单田芳（号云溪居士）"])
        title = " ".join(rng.choices(WORDS, k=rng.randint(1, 6)))
        yield [f"odd-{number}", title, subject, creator, *extent(rng), f"P{rng.randrange(30)}/{rng.randrange(9)}"]


class Requests:
    def __init__(self, rng, site):
        self.rng = rng
        pages = (site.search(size=100, page=page, sort="title", facets="none") for page in range(1, 60))
        self.entries = [hit for page in pages for hit in page["hits"]]
        self.entries += 20 * [entry for entry in self.entries if not entry["id"].startswith("w1")]
        self.values = site.search(facets=",".join(FACETS), facet_size=12)["facets"]

    def piece(self):
        entry = self.rng.choice(self.entries)
        text = self.rng.choice([entry["title"], entry["title"], *entry["subjects"], *entry["creators"]])
        start = self.rng.randrange(len(text))
        return text[start : start + self.rng.choice([1, 2, 2, 3, 4, 6, 12])].replace('"', "")

    def text(self):
        rng, piece = self.rng, self.piece
        entry = rng.choice(self.entries)
        code = rng.choice([entry["id"], *(identifier["value"] for identifier in entry["identifiers"])])
        return rng.choice([
            "", "", "", piece(), piece(), piece(), f"{piece()} {piece()}", f'"{piece()}"', f"{piece()} OR {piece()}",
            f"{piece()} -{piece()}", f"title:{piece()}", f"subject:{piece()}*", rng.choice(PINYIN), code,
            f"id:{code[: rng.randint(1, 8)]}*", entry["title"], entry["title"][::3], rng.choice(WORDS),
            rng.choice(OTHER_NAMES),
            rng.choice(SENTENCES).format(piece()), f'"{" ".join(rng.choices(WORDS, k=2))[1:-1]}"',
        ])  # fmt: skip

    def search(self):
        rng = self.rng
        asked = {"q": self.text(), "facets": ",".join(rng.sample(FACETS, 5)), "facet_size": rng.choice([3, 20])}
        for facet in rng.sample(FACETS, rng.choice([0, 0, 1, 1, 2])):
            values = [value["value"] for value in self.values[facet]]
            asked[rng.choice(["", "", "", "all_", "not_"]) + facet] = rng.sample(values, min(len(values), 2))
            asked["facets"] += f",{facet}" * (facet not in asked["facets"])
        year = rng.randint(1850, 2020)
        box = ",".join(map(str, extent(rng)))
        relation = rng.choice(["intersects", "within", "contains"])
        for chance, more in [
            (0.15, {"from": year, "to": year + rng.randrange(60)}),
            (0.2, {"bbox": box, "relation": relation, "geo": rng.choice(["boxes", "all"])}),
            (0.1, {"grid_bbox": ",".join(map(str, extent(rng))), "facets": asked["facets"] + ",grid"}),
            (0.05, {"place": rng.choice(["四川", "北京", "西藏"])}),
            (0.05, {"facet_q": rng.choice(["地", "dz", "ma"])}),
            (0.15, {"match": rng.choice(["any", "strict"])}),
            (0.6, {"sort": rng.choice(SORTS), "page": rng.choice([1, 1, 2])}),
        ]:
            asked |= more if rng.random() < chance else {}
        return asked


def outcome(site, asked):
    """The part of an answer on which the engines must agree: everything except scores and the order by score."""
    answer = site.search(**asked)
    hits = answer.pop("hits", [])
    # These are the words that the best hit lacks, and the engines may rank another of two close hits first.
    answer["dropped"] = bool(answer.get("dropped"))
    if "sort" in asked:
        answer["hits"] = [hit | {"score": None} for hit in hits]
    return answer


class SameAnswers(unittest.TestCase):
    maxDiff = 3000

    @classmethod
    def setUpClass(cls):
        cls.catalogue = catalogue = Catalogue(cls.addClassCleanup, settings="shards = 3")
        cls.rng = random.Random(17)
        subprocess.run(
            [sys.executable, ROOT / "benches/make_dump.py", "5000", catalogue.folder / "dump.iso"], check=True
        )
        odd = catalogue.table(*odd_records(cls.rng, range(300)))
        cls.on_both("index", SAMPLES, "dump.iso", odd)
        cls.here, cls.there = catalogue.serve("--index", "embedded"), catalogue.serve()
        cls.requests = Requests(cls.rng, cls.here)

    @classmethod
    def on_both(cls, *command):
        here, there = cls.catalogue.lantai(*command, "--index", "embedded"), cls.catalogue.lantai(*command)
        assert here == there, (here, there)

    def compare_searches(self, count):
        found = 0
        for asked in (self.requests.search() for _ in range(count)):
            with self.subTest(asked):
                expected = outcome(self.here, asked)
                found += expected.get("total", 0) > 0
                self.assertEqual(outcome(self.there, asked), expected)
        self.assertGreater(found, count / 3)

    def same_page(self, path, **parameters):
        """Checks that both servers give the same page, apart from the times in it, and returns that page."""
        pages = [site.get(path, parameters) for site in (self.here, self.there)]
        here, there = ((status, re.sub(r"\d{4}-\d\d-\d\dT[\d:]+Z", "", body)) for status, body in pages)
        self.assertEqual(here[0], 200, here[1])
        self.assertEqual(there[1].splitlines(), here[1].splitlines(), (path, parameters))
        return there[1]

    def harvest(self, site, **parameters):
        headers, parameters = [], {"metadataPrefix": "oai_dc", **parameters}
        while parameters:
            _, page = site.get("/oai", {"verb": "ListIdentifiers", **parameters})
            headers += re.findall(r"<header([^>]*)>\s*<identifier>([^<]+)", page)
            token = re.search(r"<resumptionToken[^>]*>([^<]+)", page)
            parameters = token and {"resumptionToken": token[1]}
        return headers

    def test_1_random_searches(self):
        self.compare_searches(SEARCHES)

    def test_1_other_names(self):
        for text in OTHER_NAMES:
            with self.subTest(text):
                answer = outcome(self.there, {"q": text, "sort": "id"})
                self.assertEqual(answer, outcome(self.here, {"q": text, "sort": "id"}))
                self.assertTrue(answer["also_searched"] or answer.get("did_you_mean"), answer["total"])

    def test_1_long_titles(self):
        for entry in sorted(self.requests.entries, key=lambda entry: len(entry["title"]))[-40::4]:
            for text in (entry["title"], f'"{entry["title"]}"', entry["title"] + "麒麟鼯鼠"):
                asked = {"q": text, "sort": "id"}
                self.assertEqual(outcome(self.there, asked), outcome(self.here, asked), text)

    def test_2_browsing_exporting_and_harvesting(self):
        for facet in ("subject", "creator"):
            self.same_page(f"/browse/{facet}")
            self.same_page(f"/browse/{facet}", letter="d")
        self.assertIn("学校接管", self.same_page("/finding-aid/Z109"))
        self.assertGreater(self.same_page("/api/export", format="csv", sort="title").count("\n"), 5000)
        self.same_page("/sru", operation="searchRetrieve", version="1.2", query='dc.date within "1950 1959"')
        for entry in self.rng.sample(self.requests.entries, 30):
            here, there = (json.loads(site.get(f"/api/records/{entry['id']}")[1]) for site in (self.here, self.there))
            # Related records are the first few by score, and the engines score a repeated word differently.
            self.assertEqual(len(there.pop("related")), len(here.pop("related")))
            self.assertEqual(there, here)
            pages = (site.get(f"/records/{entry['id']}")[1] for site in (self.here, self.there))
            here, there = (
                re.findall(r'(?s)<nav[^>]+class="tree.*?</nav>|id="contents".*?</section>', page) for page in pages
            )
            self.assertEqual(there, here)
        sitemaps = (sorted(re.findall("<loc>([^<]+)", site.get("/sitemap.xml")[1])) for site in (self.here, self.there))
        self.assertEqual(*sitemaps)
        self.assertEqual(self.harvest(self.there), self.harvest(self.here))
        for text in ("地质", "dizh", "地zh", "geolog"):
            here, there = (json.loads(site.get("/api/suggest", {"q": text})[1]) for site in (self.here, self.there))
            self.assertEqual(there["suggestions"][:3], here["suggestions"][:3])

    def test_3_after_an_update_and_a_withdrawal(self):
        changed = self.catalogue.table(*odd_records(self.rng, range(250, 350)))
        self.on_both("update", changed, "--delete", "odd-7", "--delete", "w1202000000022")
        self.on_both("withdraw", "Z109-001")
        for site in (self.here, self.there):
            wait_for(lambda site=site: json.loads(site.get("/healthz")[1])["generation"] == 3, "the new generation")
        for sort in SORTS:
            asked = {"q": "map OR 学校", "sort": sort, "size": 100, "facets": "kind,level,year,fonds"}
            self.assertEqual(outcome(self.there, asked), outcome(self.here, asked))
        harvested = self.harvest(self.there)
        self.assertEqual(harvested, self.harvest(self.here))
        self.assertGreater(sum("deleted" in status for status, _ in harvested), 2)
        self.assertEqual(self.harvest(self.there, **{"from": "2999-01-01"}), [])
        self.assertEqual(self.harvest(self.there, until="2000-01-01"), [])
