"""Tests that the API agrees with its own OpenAPI document, with requests that schemathesis generates from that."""

import sys
import unittest
from pathlib import Path
from xml.etree import ElementTree

from support import SAMPLES, TIMEOUT, Catalogue, run

SETTINGS = f"""
hooks = '{Path(__file__).resolve().with_name("openapi_hooks.py")}'
request-timeout = {TIMEOUT}

# To the document, bbox, class, from, to and facets are free text, but each has a grammar of its own, and page times
# size has a limit. So a 400 is the right answer to much that the schema allows here.
[[operations]]
include-path = ["/api/search", "/api/export"]
checks.positive_data_acceptance.enabled = false
"""


class OpenApi(unittest.TestCase):
    """Every check is on unless the settings or the hooks say otherwise."""

    def test_replies_agree_with_the_document(self):
        catalogue = Catalogue(self.addCleanup).serve(SAMPLES)
        (catalogue.folder / "schemathesis.toml").write_text(SETTINGS, encoding="utf-8")
        run(
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{catalogue.url}/api/openapi.json"),
            *("--url", catalogue.url, "--workers", "1", "--no-color"),
            *("--generation-deterministic", "--max-examples", "30"),
            *("--report", "junit", "--report-junit-path", "report.xml"),
            cwd=catalogue.folder,
        )
        tested = {case.get("name") for case in ElementTree.parse(catalogue.folder / "report.xml").iter("testcase")}
        routes = {"GET /api/search", "GET /api/records/{id}", "GET /api/suggest", "GET /api/export"}
        self.assertLessEqual(routes, tested)
