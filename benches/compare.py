#!/usr/bin/env python3
"""Index and query one dump with Lantai, Lucene and OpenSearch, side by side.

All get the same requests over loopback HTTP, and answer with an exact total, 20 whole records, five facets and a
year histogram. Warm-up and timed requests are different draws. The last line printed is the result as JSON.
Exits 1 if the engines disagree on the total of any filter.
"""

import json
import random
import shutil
import statistics
import subprocess
import sys
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from typing import Any

import harness
import load
import make_dump
import opensearch
import peer
import queries
import titles as text
from harness import Client, Command, Lantai, say

Result = dict[str, Any]


def index(builds: dict[str, tuple[Command, Path]], dump: Path, rounds: int) -> Result:
    """Each command builds its folder from nothing. The engines take turns, because a shared machine's speed drifts."""
    costs: dict[str, list[harness.Cost]] = {name: [] for name in builds}
    for _ in range(rounds):
        for name, (command, folder) in builds.items():
            shutil.rmtree(folder, ignore_errors=True)
            cost = harness.run_timed(command)
            costs[name].append(cost)
            say(f"{name}: indexed in {cost.seconds:.1f} s, {cost.resident_mib} MiB peak")
    return {
        name: {
            "index_s": round(statistics.mean(cost.seconds for cost in costs[name]), 2),
            "index_mib": max(cost.resident_mib for cost in costs[name]),
            "size_per_dump": round(harness.folder_bytes(folder) / dump.stat().st_size, 2),
        }
        for name, (_, folder) in builds.items()
    }


def time_queries(servers: dict[str, Client], rng: random.Random, titles: list[str], result: Result) -> None:
    # A JVM is at its best only after some thousands of requests.
    warm_up, timed = queries.by_kind(rng, titles, 400), queries.by_kind(rng, titles, 200)
    for round_of_kinds in zip(*warm_up.values(), strict=True):
        for params, server in product(round_of_kinds, servers.values()):
            server.get(server.path(params))
    for kind, batch in timed.items():
        # The engines take turns, so that other load on the machine slows all alike.
        rows = [{name: server.timed(server.path(params)) for name, server in servers.items()} for params in batch]
        for name, server in servers.items():
            times = [row[name][0] for row in rows]
            mean, p99 = statistics.mean(times), harness.percentile(times, 99)
            answers = [json.loads(row[name][1]) for row in rows]
            total = statistics.mean(server.total(answer) for answer in answers)
            # If no record has every word, Lantai searches again more loosely. The peers do not, so count those cases.
            relaxed = sum(answer.get("relaxed", False) for answer in answers)
            result[name].setdefault("ms", {})[kind] = round(mean, 3)
            result[name].setdefault("p99_ms", {})[kind] = round(p99, 3)
            say(f"{kind:16} {name:10} mean {mean:6.2f} ms  p99 {p99:6.2f} ms  total {total:.0f}, relaxed {relaxed}")


def count_disagreements(servers: dict[str, Client], rng: random.Random) -> int:
    filters, count = queries.filters(rng, 100), 0
    for params in filters:
        totals = {name: server.total(server.search(params)) for name, server in servers.items()}
        if len(set(totals.values())) > 1:
            count += 1
            say(f"totals differ for {params}: {totals}")
    say(f"totals agree for {len(filters) - count} of {len(filters)} filters")
    return count


def speedups(ours: Result, theirs: Result, peer_name: str) -> Result:
    by_kind = {kind: theirs["ms"][kind] / ms for kind, ms in ours["ms"].items()}
    ratios = {
        "index_speedup": theirs["index_s"] / ours["index_s"],
        "query_geomean": statistics.geometric_mean(by_kind.values()),
        "throughput_speedup": ours["load"]["per_s"] / theirs["load"]["per_s"],
    }
    for name, ratio in (by_kind | ratios).items():
        say(f"{name:18} {ratio:6.2f} x the speed of {peer_name}")
    rounded = {name: round(ratio, 2) for name, ratio in ratios.items()}
    return {**rounded, "query_speedup": {kind: round(ratio, 2) for kind, ratio in by_kind.items()}}


def main() -> int:
    flags = harness.parser(__doc__)
    harness.add_dump_flags(flags, records=1_000_000)
    flags.add_argument("--dump", type=harness.existing, metavar="FILE", help="reuse a dump made from the same titles")
    flags.add_argument("--without-opensearch", action="store_true", help="which takes half the time")
    flags.add_argument("--rounds", type=int, default=3, metavar="N", help="builds by each (default: %(default)s)")
    flags.add_argument("--load-seconds", type=float, default=20, metavar="S", help="default: %(default)s")
    args = flags.parse_args()
    java = peer.build(harness.HERE.parent / "target" / "peer")
    binary = args.lantai or harness.release_binary()
    titles, rng = text.load(args.titles), random.Random(args.seed)
    with harness.scratch(args.work) as work, ExitStack() as stack:
        lucene, lantai = work / "lucene", Lantai(binary, work / "lantai")
        dump = args.dump or make_dump.write(work / "dump.iso", range(args.records), args.seed, titles)
        builds: dict[str, tuple[Command, Path]] = {
            "lucene": ([*java, "index", dump, lucene], lucene),
            "lantai": (lantai.command("index", dump), lantai.folder),
        }
        result = index(builds, dump, max(args.rounds, 1)) | {"records": lantai.records()}
        servers: dict[str, Client] = {}
        if not args.without_opensearch:
            subprocess.run([*java, "bulk", dump, work / "bulk"], check=True, capture_output=True)
            servers["opensearch"] = stack.enter_context(opensearch.running())
            result["opensearch"] = {"index_s": round(opensearch.fill(work / "bulk"), 2)}
            say(f"opensearch: indexed in {result['opensearch']['index_s']:.1f} s")
        servers["lucene"] = stack.enter_context(harness.serving(lambda port: [*java, "serve", lucene, str(port)]))
        servers["lantai"] = stack.enter_context(harness.serving(lantai.serve))
        time_queries(servers, rng, titles, result)
        result["disagreements"] = count_disagreements(servers, rng)
        warm_up, timed = queries.mixed(rng, titles), queries.mixed(rng, titles)
        for name, server in servers.items():
            # Warm up under load too: a busy server runs other code than an idle one, and the JVM must compile it.
            load.measure(server.port, [server.path(params) for params in warm_up], args.load_seconds / 4)
            result[name]["load"] = load.measure(
                server.port, [server.path(params) for params in timed], args.load_seconds
            )
            say(f"{name}: {load.describe(result[name]['load'])}")
    ratios = {name: speedups(result["lantai"], result[name], name) for name in servers if name != "lantai"}
    say(json.dumps(result | {"against": ratios}))
    return 1 if result["disagreements"] else 0


if __name__ == "__main__":
    sys.exit(main())
