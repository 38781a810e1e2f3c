"""Runs OpenSearch as a peer for compare.py: one node, with its own CJK analysis and with aggregations for facets.

This is plain OpenSearch, and not a Lantai catalogue on a cluster.
"""

import json
import os
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from threading import Lock
from typing import Any
from urllib.parse import quote

from harness import HERE, Client, Params

Json = dict[str, Any]

PORT = 19400
TEXT = {"title": 4, "subject": 2, "creator": 2, "note": 1}
FACETS = ("level", "period", "class", "subject_facet", "creator_facet")
LINES_AT_ONCE = 8000

ANALYSIS = {
    "filter": {"pairs": {"type": "cjk_bigram", "output_unigrams": True}},
    "analyzer": {"chinese": {"tokenizer": "standard", "filter": ["cjk_width", "lowercase", "pairs"]}},
}
PROPERTIES = {
    **{name: {"type": "text", "analyzer": "chinese"} for name in TEXT},
    **{name: {"type": "keyword", "eager_global_ordinals": True} for name in FACETS},
    **{name: {"type": "keyword", "doc_values": False} for name in ("id", "code")},
    **{name: {"type": "double_range"} for name in ("longitudes", "latitudes")},
    "year": {"type": "integer"},
    "record": {"type": "object", "enabled": False},
}


class OpenSearch(Client):
    """A client that takes the parameters of Lantai's API, and translates them into OpenSearch's query language."""

    def path(self, params: Params) -> str:
        counts: Json = {name: {"terms": {"field": name, "size": 20}} for name in FACETS}
        counts["year"] = {"histogram": {"field": "year", "interval": 1, "min_doc_count": 1}}
        request = {"query": query(params), "size": 20, "track_total_hits": True, "_source": ["record"], "aggs": counts}
        source = quote(json.dumps(request, separators=(",", ":"), ensure_ascii=False), safe=":,")
        return f"/peer/_search?source_content_type=application/json&source={source}"

    def total(self, answer: Any) -> int:
        return int(answer["hits"]["total"]["value"])

    def send(self, method: str, path: str, body: bytes = b"") -> None:
        self.connection.request(method, path, body, {"content-type": "application/json"})
        reply = json.loads(self.connection.getresponse().read())
        if reply.get("error") or reply.get("errors"):
            raise RuntimeError(f"OpenSearch refused {path}: {str(reply)[:500]}")


def word(text: str) -> Json:
    """A query for a word, unbroken, in any text field. Each pair of characters is a term, as in the Lucene peer."""
    pairs = " ".join(text[at : at + 2] for at in range(max(1, len(text) - 1)))
    phrase = {"query": pairs, "analyzer": "whitespace", "type": "phrase", "tie_breaker": 0.1}
    return {"multi_match": {**phrase, "fields": [f"{name}^{boost}" for name, boost in TEXT.items()]}}


def query(params: Params) -> Json:
    filters: list[Json] = []
    if "period" in params:
        filters.append({"term": {"period": params["period"]}})
    if "class" in params:
        filters.append({"prefix": {"code": params["class"]}})
    if "from" in params:
        filters.append({"range": {"year": {"gte": params["from"], "lte": params["to"]}}})
    if "bbox" in params:
        west, south, east, north = map(float, str(params["bbox"]).split(","))
        filters.append({"range": {"longitudes": {"gte": west, "lte": east}}})
        filters.append({"range": {"latitudes": {"gte": south, "lte": north}}})
    words = str(params.get("q", "")).replace('"', "").split()
    return {"bool": {"must": [word(text) for text in words], "filter": filters}}


@contextmanager
def running() -> Iterator[OpenSearch]:
    script = HERE.parent / ".ci" / "opensearch"
    environment = os.environ | {"OPENSEARCH_PORT": str(PORT), "OPENSEARCH_HEAP": "2g", "OPENSEARCH_CJK": "1"}
    try:
        subprocess.run([script, "start", "1"], env=environment, check=True, stdout=subprocess.DEVNULL)
        with closing(OpenSearch(PORT)) as client:
            yield client
    finally:
        subprocess.run([script, "stop"], env=environment, check=False)


def fill(bulk: Path) -> float:
    """Sends the lines that the Lucene peer has prepared, on a connection for each core. Returns the seconds."""
    settings = {"number_of_replicas": 0, "refresh_interval": -1, "translog.durability": "async", "analysis": ANALYSIS}
    definition = {"settings": settings, "mappings": {"dynamic": "strict", "properties": PROPERTIES}}
    begun, turn, cores = time.perf_counter(), Lock(), os.cpu_count() or 1

    def send_some(lines: Iterator[bytes]) -> None:
        with closing(OpenSearch(PORT)) as client:
            while True:
                with turn:
                    body = b"".join(islice(lines, LINES_AT_ONCE))
                if not body:
                    return
                client.send("POST", "/peer/_bulk?filter_path=errors,error", body)

    with closing(OpenSearch(PORT)) as client, bulk.open("rb") as lines, ThreadPoolExecutor(cores) as pool:
        client.send("PUT", "/peer", json.dumps(definition).encode())
        client.close()
        list(pool.map(send_some, [lines] * cores))
        # The second request returns when the merges that would slow the searches are done.
        for step in ("_refresh", "_forcemerge", "_refresh"):
            client.send("POST", f"/peer/{step}")
    return time.perf_counter() - begun
