#!/usr/bin/env python3
"""Time the requests that are slow for their kind, as multiples of a search for one word on the same server.

The last line printed is the result as JSON.
"""

import json
import random
import statistics
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import urlencode

import harness
import make_dump
import queries
import titles as text
from harness import Lantai, say

PINYIN = [
    "zhong guo", "bei jing", "ren min", "jiao yu", "di zhi", "li shi", "jing ji", "shui li", "yan jiu", "shang hai",
    "wen hua", "she hui", "fa zhan", "zheng fu", "nong ye", "cha ye", "shi jie", "yi xue", "jian she", "si chuan",
]  # fmt: skip


NAMES = Path(__file__).resolve().parent.parent / "index" / "data" / "names"


def listed_names(titles: Sequence[str]) -> list[str]:
    """The built-in Chinese names that have another name in some title, so that a search has to look for both."""
    all_titles = "\n".join(titles)
    lines = (line for file in sorted(NAMES.glob("*.tsv")) for line in file.read_text(encoding="utf-8").splitlines())
    rows = (line.split("\t")[0].split(";") for line in lines if not line.startswith("#"))
    found = ((row, [name for name in row if not name.isascii() and name in all_titles]) for row in rows)
    return [name for row, others in found for name in row if not name.isascii() and set(others) - {name}]


def requests(rng: random.Random, titles: Sequence[str], count: int) -> list[dict[str, str]]:
    """Makes `count` rounds of requests. A round has one path for each kind of request."""
    runs = queries.runs_of_characters(rng, titles)

    names = listed_names(titles)

    def piece(length: int) -> str:
        return queries.piece_of(rng, rng.choice(runs), length)

    def syllables(words: int) -> list[str]:
        return " ".join(rng.sample(PINYIN, words)).split()

    kinds: dict[str, tuple[str, Callable[[], str]]] = {
        "one word": ("/api/search", lambda: piece(2)),
        "other names": ("/api/search", lambda: rng.choice(names)),
        "pinyin": ("/api/search", lambda: rng.choice(("", " ")).join(syllables(rng.randint(1, 2)))),
        "initials": ("/api/search", lambda: "".join(syllable[0] for syllable in syllables(rng.randint(1, 2)))),
        "sentence": ("/api/search", lambda: f"有没有关于{piece(4)}和{piece(4)}方面的资料"),
        "suggest": ("/api/suggest", lambda: piece(rng.randint(1, 3))),
        "suggest pinyin": ("/api/suggest", lambda: "".join(syllables(1))[: rng.randint(2, 7)]),
        "results page": ("/", lambda: piece(2)),
    }
    return [
        {kind: f"{route}?{urlencode({'q': make()})}" for kind, (route, make) in kinds.items()} for _ in range(count)
    ]


def main() -> None:
    flags = harness.parser(__doc__)
    harness.add_dump_flags(flags, records=1_000_000)
    flags.add_argument("--index", type=harness.existing, metavar="DIR", help="reuse an index of the same titles")
    args = flags.parse_args()
    binary, titles, rng = args.lantai or harness.release_binary(), text.load(args.titles), random.Random(args.seed)
    with harness.scratch(args.work) as work:
        lantai = Lantai(binary, args.index or work / "index")
        if not args.index:
            dump = make_dump.write(work / "dump.iso", range(args.records), args.seed, titles)
            harness.run_timed(lantai.command("index", dump))
        with harness.serving(lantai.serve) as client:
            client.headers["Accept-Encoding"] = "gzip"
            # The kinds take turns, so that other load on the machine slows all alike. The first 50 rounds only warm up.
            rounds = [
                {kind: client.timed(path)[0] for kind, path in paths.items()} for paths in requests(rng, titles, 350)
            ]
    means = {kind: statistics.mean(times[kind] for times in rounds[50:]) for kind in rounds[0]}
    for kind, mean in means.items():
        say(f"{kind:16} {mean:8.2f} ms")
    say(json.dumps({kind: round(mean / means["one word"], 1) for kind, mean in means.items()}))


if __name__ == "__main__":
    main()
