#!/usr/bin/env python3
"""Measure nDCG@10 with match=any on judged queries, in the format of CapRetrieval.

CANDIDATES has lines like {"id": "a", "text": "…"}, each indexed as a title;
QUERIES has lines like {"query": "…", "positives": [{"id": "a", "score": 2}]}.
"""

import json
import math
import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import harness


def rows(path: Path) -> list[Any]:
    return [json.loads(line) for line in path.read_bytes().splitlines() if line.strip()]


def gain(grades: Sequence[float]) -> float:
    return sum(grade / math.log2(rank + 2) for rank, grade in enumerate(grades[:10]))


def ndcg(client: harness.Client, query: Any) -> float:
    grades = {positive["id"]: positive["score"] for positive in query["positives"]}
    hits = client.search({"q": query["query"], "match": "any", "size": 10, "facets": "none"})["hits"]
    return gain([grades.get(hit["id"], 0) for hit in hits]) / gain(sorted(grades.values(), reverse=True))


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("candidates", type=harness.existing, metavar="CANDIDATES")
    flags.add_argument("queries", type=harness.existing, metavar="QUERIES")
    flags.add_argument("--cluster", metavar="URL/NAME", help="measure there, replacing any catalogue of that name")
    args = flags.parse_args()
    binary = args.lantai or harness.release_binary()
    # The measure is undefined for a query that has no right answer.
    queries = [query for query in rows(args.queries) if query["positives"]]
    with harness.scratch(args.work) as work:
        lantai, texts = harness.Lantai(binary, work / "index", args.cluster), work / "texts.jsonl"
        records = ({"id": row["id"], "title": row["text"]} for row in rows(args.candidates))
        texts.write_text("\n".join(map(json.dumps, records)))
        harness.run_timed(lantai.command("index", texts))
        with harness.serving(lantai.serve) as client:
            score = 100 * statistics.mean(ndcg(client, query) for query in queries)
    harness.say(json.dumps({"queries": len(queries), "ndcg_at_10": round(score, 2)}))


if __name__ == "__main__":
    main()
