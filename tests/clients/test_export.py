"""Tests that yaz-marcdump, pymarc and openpyxl can read what /api/export writes, and agree on its contents."""

import io
import unittest

import openpyxl
import pymarc
from support import SAMPLE_COUNT, SAMPLES, Catalogue, run

TITLES = {
    # GB 18030 needs four bytes for the first character, and the second ends in the byte of a backslash.
    "T1-001": "𠮷乗村 <地契> & 附图",
    "T1-002": "=SUM(1,2)",
    "T1-003": "+1+2",
    "T1-004": "-1+2",
    "T1-005": "@SUM(1,2)",
}
COUNT = SAMPLE_COUNT + len(TITLES)
# The code by which field 100 $a, positions 26-29, declares each encoding.
CHARACTER_SETS = {"utf-8": "50  ", "gb18030": "0191"}


def fields(record, encoding=None):
    """A record's fields as values that can be compared. Give `encoding` if the record was read as bytes."""

    def text(value):
        return value.decode(encoding) if encoding else value

    return [
        (field.tag, text(field.data))
        if field.is_control_field()
        else (field.tag, *field.indicators, [(code, text(value)) for code, value in field.subfields])
        for field in record.fields
    ]


def from_xml(data):
    return pymarc.parse_xml_to_array(io.BytesIO(data), strict=True)


class Export(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.catalogue = Catalogue(cls.addClassCleanup)
        cls.catalogue.serve(SAMPLES, cls.catalogue.archive_list(TITLES))

    def export(self, form, **parameters):
        return self.catalogue.get("/api/export", format=form, **parameters).content

    def marcdump(self, data, *options):
        path = self.catalogue.folder / "export"
        path.write_bytes(data)
        return run("yaz-marcdump", *options, path)

    def read_iso2709(self, data):
        # Read as bytes, because pymarc would take leader/9 for the character set, as it is only in MARC 21.
        records = list(pymarc.MARCReader(data, to_unicode=False))
        self.assertNotIn(None, records)
        return records

    def assert_whole(self, records):
        titles = {record["001"].data: record["200"]["a"] for record in records}
        self.assertEqual((len(records), len(titles)), (COUNT, COUNT))
        self.assertEqual(titles["q001-0003"], "同治八年萬安堤決口堵築案")
        self.assertEqual({code: titles[code] for code in TITLES}, TITLES)

    def test_yaz_finds_no_fault_in_iso2709_and_writes_the_same_bytes(self):
        for encoding in CHARACTER_SETS:
            with self.subTest(encoding):
                data = self.export("iso2709", encoding=encoding)
                self.assertEqual(data.count(b"\x1d"), COUNT)
                self.assertEqual(self.marcdump(data, "-n"), b"")
                self.assertEqual(self.marcdump(data, "-o", "marc"), data)

    def test_yaz_and_pymarc_read_the_same_text_from_iso2709(self):
        for encoding, declared in CHARACTER_SETS.items():
            with self.subTest(encoding):
                data = self.export("iso2709", encoding=encoding)
                by_yaz = from_xml(self.marcdump(data, "-f", encoding, "-t", "utf-8", "-o", "marcxml"))
                self.assert_whole(by_yaz)
                self.assertEqual({record["100"]["a"][26:30] for record in by_yaz}, {declared})
                for raw, record in zip(self.read_iso2709(data), by_yaz, strict=True):
                    self.assertEqual(fields(raw, encoding), fields(record))

    def test_marcxml_holds_what_iso2709_does(self):
        records = from_xml(self.export("marcxml"))
        self.assert_whole(records)
        for record, raw in zip(records, self.read_iso2709(self.export("iso2709")), strict=True):
            self.assertEqual(fields(record), fields(raw, "utf-8"))

    def test_yaz_turns_marcxml_into_the_same_records(self):
        converted = self.read_iso2709(self.marcdump(self.export("marcxml"), "-i", "marcxml", "-o", "marc"))
        self.assertEqual(len(converted), COUNT)
        for record, raw in zip(converted, self.read_iso2709(self.export("iso2709")), strict=True):
            self.assertEqual(fields(record, "utf-8"), fields(raw, "utf-8"))

    def test_an_export_follows_the_search(self):
        records = from_xml(self.export("marcxml", q="title:万安堤", level="file", sort="date"))
        self.assertEqual([record["001"].data for record in records], ["q001-0003", "m027-0027", "z001-0014"])

    def test_xlsx_holds_every_record_and_no_formula(self):
        sheet = openpyxl.load_workbook(io.BytesIO(self.export("xlsx"))).active
        self.assertEqual([cell.coordinate for row in sheet for cell in row if cell.data_type == "f"], [])
        head, *rows = sheet.values
        by_id = {row[head.index("标识号")]: dict(zip(head, row, strict=True)) for row in rows}
        self.assertEqual((len(rows), len(by_id)), (COUNT, COUNT))
        dike = [by_id["q001-0003"][column] for column in ["档号", "题名", "日期"]]
        self.assertEqual(dike, ["Q001-01-001", "同治八年萬安堤決口堵築案", "1869-03-30/1869-11-15"])
        self.assertEqual({code: by_id[code]["题名"] for code in TITLES}, TITLES)
