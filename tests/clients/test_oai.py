"""Tests OAI-PMH by harvesting with Sickle, both from the sample records and from a catalogue that changes."""

import io
import time
import unittest
from datetime import datetime, timedelta

import pymarc
from lxml import etree
from sickle import Sickle, oaiexceptions
from sickle.iterator import OAIResponseIterator
from support import SAMPLE_COUNT, SAMPLES, TIMEOUT, Catalogue, wait_for

OAI = "{http://www.openarchives.org/OAI/2.0/}"
DIKE = "oai:lantai:q001-0003"


def harvester(catalogue, **options):
    return Sickle(catalogue.url + "/oai", timeout=TIMEOUT, **options)


def headers(sickle, since=None, **arguments):
    if since:
        arguments["from"] = since
    return list(sickle.ListIdentifiers(metadataPrefix="oai_dc", **arguments))


def identifiers(found):
    return sorted(header.identifier for header in found)


def shifted(datestamp, seconds):
    return (datetime.fromisoformat(datestamp) + timedelta(seconds=seconds)).strftime("%Y-%m-%dT%H:%M:%SZ")


class Samples(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.catalogue = Catalogue(cls.addClassCleanup).serve(SAMPLES)
        cls.sickle = harvester(cls.catalogue)

    def test_identify(self):
        for method in ["GET", "POST"]:
            with self.subTest(method):
                identity = harvester(self.catalogue, http_method=method).Identify()
                self.assertEqual(identity.repositoryName, "澜江目录")
                self.assertEqual(identity.baseURL, self.catalogue.url + "/oai")
                self.assertEqual(identity.protocolVersion, "2.0")
                self.assertEqual(identity.adminEmail, "keeper@example.org")
                self.assertEqual(identity.deletedRecord, "transient")
                self.assertEqual(identity.granularity, "YYYY-MM-DDThh:mm:ssZ")

    def test_metadata_formats(self):
        for arguments in [{}, {"identifier": DIKE}]:
            formats = self.sickle.ListMetadataFormats(**arguments)
            namespaces = {each.metadataPrefix: each.metadataNamespace for each in formats}
            self.assertEqual(namespaces["oai_dc"], "http://www.openarchives.org/OAI/2.0/oai_dc/")
            self.assertEqual(namespaces["marcxml"], "http://www.loc.gov/MARC21/slim")

    def test_a_record_in_dublin_core(self):
        record = self.sickle.GetRecord(identifier=DIKE, metadataPrefix="oai_dc")
        self.assertEqual((record.header.identifier, record.header.setSpecs), (DIKE, ["archive:file"]))
        self.assertEqual(record.metadata["title"], ["同治八年萬安堤決口堵築案"])
        self.assertEqual(record.metadata["creator"], ["瀾江府"])
        self.assertEqual(record.metadata["date"], ["1869-03-30/1869-11-15"])

    def test_a_record_in_marcxml(self):
        metadata = self.sickle.GetRecord(identifier=DIKE, metadataPrefix="marcxml").xml.find(OAI + "metadata")
        [record] = pymarc.parse_xml_to_array(io.BytesIO(etree.tostring(metadata[0])), strict=True)
        self.assertEqual((record["001"].data, record["200"]["a"]), ("q001-0003", "同治八年萬安堤決口堵築案"))

    def test_sets_hold_what_their_headers_say(self):
        names = {each.setSpec: each.setName for each in self.sickle.ListSets()}
        self.assertIn("全宗", names["archive:fonds"])
        everything = headers(self.sickle)
        self.assertLessEqual({spec for header in everything for spec in header.setSpecs}, set(names))
        for spec, count in [("archive", 197), ("archive:fonds", 6), ("map", 75)]:
            with self.subTest(spec):
                members = [each for each in everything if f"{each.setSpecs[0]}:".startswith(f"{spec}:")]
                self.assertEqual(len(members), count)
                self.assertEqual(identifiers(headers(self.sickle, set=spec)), identifiers(members))

    def test_a_whole_harvest_gives_each_record_once(self):
        expected = identifiers(headers(self.sickle))
        self.assertEqual((len(expected), len(set(expected))), (SAMPLE_COUNT, SAMPLE_COUNT))
        for prefix, method in [("oai_dc", "GET"), ("marcxml", "POST")]:
            with self.subTest(prefix):
                records = harvester(self.catalogue, http_method=method).ListRecords(metadataPrefix=prefix)
                self.assertEqual(identifiers(record.header for record in records), expected)

    def test_pages_give_their_cursor_and_end_with_an_empty_token(self):
        pages = harvester(self.catalogue, iterator=OAIResponseIterator).ListIdentifiers(metadataPrefix="oai_dc")
        given, tokens = 0, []
        for page in pages:
            token = page.xml.find(f".//{OAI}resumptionToken")
            self.assertEqual(token.get("cursor"), str(given))
            given += len(page.xml.findall(f".//{OAI}header"))
            tokens.append(token.text)
        self.assertEqual(given, SAMPLE_COUNT)
        self.assertGreater(len(tokens), 1)
        self.assertIsNone(tokens[-1])

    def test_from_and_until_include_their_bounds(self):
        stamps = [header.datestamp for header in headers(self.sickle)]
        first, last = min(stamps), max(stamps)
        self.assertEqual(len(headers(self.sickle, since=first, until=last)), SAMPLE_COUNT)
        self.assertEqual(len(headers(self.sickle, since=first[:10], until=last[:10])), SAMPLE_COUNT)
        for bound in [{"since": shifted(last, 1)}, {"until": shifted(first, -1)}]:
            with self.subTest(bound), self.assertRaises(oaiexceptions.NoRecordsMatch):
                headers(self.sickle, **bound)

    def test_errors(self):
        dc = {"metadataPrefix": "oai_dc"}
        for verb, arguments, error in [
            ("GetRecord", {**dc, "identifier": "oai:lantai:none"}, oaiexceptions.IdDoesNotExist),
            ("GetRecord", {"metadataPrefix": "mods", "identifier": DIKE}, oaiexceptions.CannotDisseminateFormat),
            ("ListRecords", {}, oaiexceptions.BadArgument),
            ("ListRecords", {**dc, "from": "2020-01-01", "until": "2021-01-01T00:00:00Z"}, oaiexceptions.BadArgument),
            ("ListRecords", {**dc, "set": "none"}, oaiexceptions.NoRecordsMatch),
            ("ListRecords", {"resumptionToken": "none"}, oaiexceptions.BadResumptionToken),
        ]:
            with self.subTest(verb=verb, **arguments), self.assertRaises(error):
                getattr(self.sickle, verb)(**arguments)

    def test_a_blank_identifier_is_an_error(self):
        reply = self.sickle.harvest(verb="GetRecord", identifier=" ", metadataPrefix="oai_dc")
        codes = [error.get("code") for error in reply.xml.iter(OAI + "error")]
        self.assertIn(codes, [["badArgument"], ["idDoesNotExist"]])


class Changes(unittest.TestCase):
    def setUp(self):
        self.titles = {f"T1-{number:03}": f"第{number}号通知" for number in range(1, 301)}
        self.catalogue = Catalogue(self.addCleanup)
        self.catalogue.serve(self.catalogue.archive_list(self.titles))
        self.sickle = harvester(self.catalogue)

    def test_a_later_harvest_gives_only_what_was_changed_or_deleted(self):
        built = max(header.datestamp for header in headers(self.sickle))
        since = shifted(built, 1)
        wait_for(lambda: time.time() > datetime.fromisoformat(since).timestamp(), "the next datestamp")
        self.catalogue.lantai("update", self.catalogue.archive_list({"T1-002": "更正通知"}), "--delete", "T1-001")
        self.catalogue.wait_for_total(299)

        records = self.sickle.ListRecords(metadataPrefix="oai_dc", **{"from": since})
        deleted, changed = sorted(records, key=lambda record: record.header.identifier)
        self.assertEqual((deleted.header.identifier, deleted.deleted), ("oai:lantai:T1-001", True))
        self.assertIsNone(deleted.xml.find(OAI + "metadata"))
        self.assertEqual((changed.header.identifier, changed.metadata["title"]), ("oai:lantai:T1-002", ["更正通知"]))
        self.assertTrue(self.sickle.GetRecord(identifier="oai:lantai:T1-001", metadataPrefix="oai_dc").deleted)
        self.assertIn("oai:lantai:T1-001", identifiers(headers(self.sickle, since=since, set="archive")))
        self.assertEqual(len(headers(self.sickle, until=built)), 298)

    def test_a_token_outlives_a_rebuild(self):
        harvest = self.sickle.ListIdentifiers(metadataPrefix="oai_dc")
        token = harvest.resumption_token.token
        rest = identifiers(self.sickle.ListIdentifiers(resumptionToken=token))
        self.assertEqual(identifiers(self.sickle.ListIdentifiers(resumptionToken=token)), rest)

        del self.titles["T1-001"]
        self.catalogue.lantai("index", self.catalogue.archive_list(self.titles))
        self.catalogue.wait_for_total(299)
        self.assertEqual(identifiers(self.sickle.ListIdentifiers(resumptionToken=token)), rest)

        again = headers(self.sickle)
        kept = identifiers(header for header in again if not header.deleted)
        self.assertEqual(kept, [f"oai:lantai:{code}" for code in self.titles])
        self.assertEqual(identifiers(header for header in again if header.deleted), ["oai:lantai:T1-001"])


class Identifiers(unittest.TestCase):
    def test_an_id_that_needs_escaping_leads_back_to_its_record(self):
        catalogue = Catalogue(self.addCleanup)
        sickle = harvester(catalogue.serve(catalogue.archive_list({"民1/2": "田赋清册"})))
        identifier = "oai:lantai:%E6%B0%911%2F2"
        self.assertEqual(identifiers(headers(sickle)), [identifier])
        record = sickle.GetRecord(identifier=identifier, metadataPrefix="oai_dc")
        self.assertEqual(record.metadata["title"], ["田赋清册"])
