#!/usr/bin/env python3
"""Measure Lantai alone on a large catalogue, and its indexing against a smaller one in the same run.

Ten million records need about 15 GB under --work. The last line printed is the result as JSON.
"""

import json
import random
import statistics
import time
from itertools import islice
from pathlib import Path

import harness
import load
import make_dump
import queries
import titles as text
from harness import Lantai, say


def index(lantai: Lantai, dump: Path) -> dict[str, float]:
    cost, records = harness.run_timed(lantai.command("index", dump)), lantai.records()
    size = harness.folder_bytes(lantai.folder) / dump.stat().st_size
    say(
        f"{records} records: indexed in {cost.seconds:.1f} s, index {size:.2f} x the dump,"
        f" peak {cost.anonymous_mib} MiB that cannot be reclaimed and {cost.resident_mib} MiB resident"
    )
    return {
        "records": records,
        "index_s": round(cost.seconds, 2),
        "anonymous_mib": cost.anonymous_mib,
        "resident_mib": cost.resident_mib,
        "size_per_dump": round(size, 2),
    }


def serve(lantai: Lantai, rng: random.Random, titles: list[str], load_seconds: float) -> dict[str, float]:
    first, *words = map(harness.search_path, queries.by_kind(rng, titles, 201)["one word"])
    begun = time.perf_counter()
    with harness.serving(lantai.serve) as client:
        client.get(first)
        ready = time.perf_counter() - begun
        home = statistics.median(client.timed("/")[0] for _ in range(50))
        word = statistics.median(client.timed(path)[0] for path in words)
        say(f"first search answered {ready:.2f} s after the start; medians: home {home:.1f} ms, word {word:.1f} ms")
        paths = [client.path(params) for params in queries.mixed(rng, titles)]
        busy = load.measure(client.port, paths, load_seconds)
        say(load.describe(busy))
    return {"ready_s": round(ready, 3), "home_ms": round(home, 2), "word_ms": round(word, 2), **busy}


def update(lantai: Lantai, change: Path, seed: int, titles: list[str]) -> float:
    """Replaces 100 items and maps (leader/7 is `m`) with others of the same ids."""
    others = make_dump.records(range(make_dump.FONDS), seed + 1, titles)
    change.write_bytes(b"".join(islice((record for record in others if record[7:8] == b"m"), 100)))
    seconds = harness.run_timed(lantai.command("update", change)).seconds
    say(f"100 records updated in {seconds:.2f} s")
    return round(seconds, 3)


def main() -> None:
    flags = harness.parser(__doc__)
    harness.add_dump_flags(flags, records=10_000_000)
    flags.add_argument("--base", type=int, default=1_000_000, metavar="N", help="default: %(default)s")
    for name in ("--dump", "--base-dump"):
        flags.add_argument(name, type=harness.existing, metavar="FILE", help="reuse a dump made from the same titles")
    flags.add_argument("--load-seconds", type=float, default=20, metavar="S", help="default: %(default)s")
    args = flags.parse_args()
    binary, titles = args.lantai or harness.release_binary(), text.load(args.titles)
    with harness.scratch(args.work) as work:
        dump = args.dump or make_dump.write_in_parts(work / "full.iso", args.records, args.seed, titles)
        base_dump = args.base_dump or make_dump.write_in_parts(work / "base.iso", args.base, args.seed, titles)
        small, lantai = Lantai(binary, work / "base"), Lantai(binary, work / "full")
        base, full = index(small, base_dump), index(lantai, dump)
        base_served = serve(small, random.Random(args.seed), titles, args.load_seconds)
        served = serve(lantai, random.Random(args.seed), titles, args.load_seconds)
        ratio = round(full["index_s"] / base["index_s"], 2)
        p99_ratio = round(served["p99_ms"] / base_served["p99_ms"], 2)
        say(f"{full['records'] / base['records']:.1f} times the records: indexing {ratio} times, p99 {p99_ratio} times")
        update_s = update(lantai, work / "change.iso", args.seed, titles)
    ratios = {"index_ratio": ratio, "p99_ratio": p99_ratio}
    say(json.dumps({"base": base | base_served, "full": full | served | ratios, "update_s": update_s}))


if __name__ == "__main__":
    main()
