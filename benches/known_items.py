#!/usr/bin/env python3
"""Measure how often a reader's query puts the wanted record of the demo in the first five.

The queries are in known_items.tsv, and are model-labelled.
"""

import json

import harness

TOP_HITS = 5


def known_items() -> list[tuple[str, str]]:
    lines = (harness.HERE / "known_items.tsv").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return [(query, wanted) for query, wanted in rows]


def is_found(client: harness.Client, query: str, wanted: str) -> bool:
    hits = client.search({"q": query, "size": TOP_HITS, "facets": "none"})["hits"]
    return any(hit["id"] == wanted for hit in hits)


def main() -> None:
    args = harness.parser(__doc__).parse_args()
    binary = args.lantai or harness.release_binary()
    items = known_items()
    with harness.scratch(args.work) as work:
        lantai = harness.Lantai(binary, work / "index")
        harness.run_timed(lantai.command("index", harness.HERE.parent / "schema" / "samples"))
        with harness.serving(lantai.serve) as client:
            missed = [query for query, wanted in items if not is_found(client, query, wanted)]
    report = {"queries": len(items), "in_first_five": len(items) - len(missed), "missed": missed}
    harness.say(json.dumps(report, ensure_ascii=False))


if __name__ == "__main__":
    main()
