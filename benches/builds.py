#!/usr/bin/env python3
"""Compare the speed of two builds of Lantai, such as those of the release and dist profiles.

Each indexes the same dump and answers the same searches, and they take turns, because a shared machine's speed drifts.
The ratios say how many times as long the first build takes as the second.
"""

import random
import statistics
from contextlib import ExitStack

import compare
import harness
import make_dump
import titles as text
from harness import Lantai, say


def main() -> None:
    flags = harness.parser(__doc__)
    harness.add_dump_flags(flags, records=200_000)
    flags.add_argument("--against", type=harness.existing, required=True, metavar="BINARY", help="the second build")
    flags.add_argument("--rounds", type=int, default=3, metavar="N", help="builds by each (default: %(default)s)")
    args = flags.parse_args()
    binaries = {"first": args.lantai or harness.release_binary(), "second": args.against}
    titles = text.load(args.titles)
    with harness.scratch(args.work) as work, ExitStack() as stack:
        dump = make_dump.write(work / "dump.iso", range(args.records), args.seed, titles)
        builds = {name: Lantai(binary, work / name) for name, binary in binaries.items()}
        commands = {name: (build.command("index", dump), build.folder) for name, build in builds.items()}
        result = compare.index(commands, dump, max(args.rounds, 1))
        servers = {name: stack.enter_context(harness.serving(build.serve)) for name, build in builds.items()}
        compare.time_queries(servers, random.Random(args.seed), titles, result)
    first, second = result["first"], result["second"]
    searches = statistics.geometric_mean(ms / second["ms"][kind] for kind, ms in first["ms"].items())
    say(f"indexing takes {first['index_s'] / second['index_s']:.3f} times as long, and a search {searches:.3f}")


if __name__ == "__main__":
    main()
