"""Tests SRU with yaz-client, in versions 1.2 and 2.0, by GET and by POST."""

import io
import re
import unittest
from xml.etree import ElementTree

import pymarc
from support import SAMPLE_COUNT, SAMPLES, Catalogue, run

DC = "{http://purl.org/dc/elements/1.1/}"
ZEEREX = {"": "http://explain.z3950.org/dtd/2.0/"}
DIKE = 'dc.title = "同治八年万安堤决口堵筑案"'


def setUpModule():
    Sru.catalogue = Catalogue(unittest.addModuleCleanup).serve(SAMPLES)


def elements(name, output):
    return re.findall(rf"<{name}[ >].*?</{name}>", output, re.DOTALL)


def dublin_core(output):
    return [ElementTree.fromstring(text) for text in elements("srw_dc:dc", output)]


def values(record, name):
    return [element.text for element in record.iter(DC + name)]


class Sru:
    """The tests. Each subclass at the end of the file runs them with one method and one version."""

    def yaz(self, *commands):
        opening = [f"sru {self.method} {self.version}", f"open {self.catalogue.url}/sru", "querytype cql"]
        script = "\n".join([*opening, *commands, "quit", ""])
        return run("yaz-client", stdin=script.encode(), cwd=self.catalogue.folder).decode()

    def hits(self, query):
        output = self.yaz(f"find {query}")
        self.assertNotIn("diagnostic", output)
        self.assertIn("Number of hits", output)
        return int(re.search(r"Number of hits: (\d+)", output)[1])

    def test_explain_names_the_server_its_indexes_and_schemas(self):
        [explain] = map(ElementTree.fromstring, elements("explain", self.yaz("explain")))
        server = explain.find("serverInfo", ZEEREX)
        self.assertEqual(server.get("version"), self.version)
        self.assertEqual("http://{}:{}/{}".format(*(part.text for part in server)), self.catalogue.url + "/sru")
        self.assertEqual(explain.findtext("databaseInfo/title", namespaces=ZEEREX), "澜江目录")
        indexes = {f"{name.get('set')}.{name.text}" for name in explain.iterfind(".//map/name", ZEEREX)}
        self.assertLessEqual({"cql.serverChoice", "dc.title", "dc.creator", "dc.date", "rec.identifier"}, indexes)
        self.assertLessEqual({"dc", "marcxml"}, {each.get("name") for each in explain.iterfind(".//schema", ZEEREX)})

    def test_cql_finds_the_right_number(self):
        for query, count in [
            ("cql.allRecords = 1", SAMPLE_COUNT),
            ("万安堤", 11),
            ("dc.title = 万安堤", 10),
            ("dc.title = 萬安堤", 10),
            ('dc.title all "决口 万安堤"', 2),
            ('dc.title adj "决口 万安堤"', 0),
            ("dc.title = 万安堤 and dc.date < 1900", 5),
            ("dc.title = 万安堤 not dc.title = 决口", 8),
            ('dc.title = 万安堤 and dc.date within "1931 1947"', 2),
            ("dc.title = 万安堤 and (dc.date = 1869 or dc.date = 1931)", 7),
            ("dc.type = map", 75),
        ]:
            with self.subTest(query):
                self.assertEqual(self.hits(query), count)

    def test_an_exact_identifier_finds_one_record(self):
        # Another record has the reference code Q001-03, which differs only in case and zeros.
        self.assertEqual(self.hits("rec.identifier == q001-0003"), 1)

    def test_a_record_in_dublin_core(self):
        output = self.yaz("schema dc", f"find {DIKE}", "show 1")
        self.assertIn("pos=1 schema=info:srw/schema/1/dc-v1.1", output)
        [record] = dublin_core(output)
        self.assertEqual(values(record, "title"), ["同治八年萬安堤決口堵築案"])
        self.assertEqual(values(record, "creator"), ["瀾江府"])
        self.assertEqual(values(record, "date"), ["1869-03-30/1869-11-15"])
        self.assertIn(f"{self.catalogue.url}/records/q001-0003", values(record, "identifier"))

    def test_a_record_in_marcxml(self):
        output = self.yaz("schema marcxml", f"find {DIKE}", "show 1")
        self.assertIn("pos=1 schema=info:srw/schema/1/marcxml-v1.1", output)
        [text] = elements("record", output)
        [record] = pymarc.parse_xml_to_array(io.BytesIO(text.encode()), strict=True)
        self.assertEqual(record["001"].data, "q001-0003")
        self.assertEqual(record["200"]["a"], "同治八年萬安堤決口堵築案")

    def test_a_later_page_of_sorted_records(self):
        output = self.yaz("schema dc", "find dc.title = 万安堤 sortBy dc.date/sort.descending", "show 3+4")
        self.assertEqual(re.findall(r"pos=(\d+)", output), ["3", "4", "5", "6"])
        years = [values(record, "date")[0][:4] for record in dublin_core(output)]
        self.assertEqual(years, ["1954", "1931", "1931", "1869"])

    def test_diagnostics(self):
        for commands, number in [
            (["find dc.colour = red"], "16"),
            (["find 河工 prox 赈务"], "39"),
            (["find dc.date = soon"], "36"),
            ([f"find {DIKE}", "show 5"], "61"),
            (["schema mods", f"find {DIKE}"], "66"),
        ]:
            with self.subTest(commands):
                output = self.yaz(*commands)
                self.assertEqual(re.findall(r"SRW diagnostic info:srw/diagnostic/1/(\d+)", output), [number])


class Get12(Sru, unittest.TestCase):
    method, version = "get", "1.2"


class Post12(Sru, unittest.TestCase):
    method, version = "post", "1.2"


class Get20(Sru, unittest.TestCase):
    method, version = "get", "2.0"


class Post20(Sru, unittest.TestCase):
    method, version = "post", "2.0"
