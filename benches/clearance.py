#!/usr/bin/env python3
"""Measure what clearance adds to a build, and how a build grows when all its rows share one code and one title.

The last line printed is the result as JSON.
"""

import json
import shutil
from collections.abc import Iterable
from pathlib import Path

import harness
from harness import Lantai, say

HEADERS = "档号,题名,责任者,日期,开放标识"


def write_list(path: Path, rows: Iterable[str]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.write(f"{HEADERS}\n")
        file.writelines(f"{row}\n" for row in rows)
    return path


def unmarked_row(number: int) -> str:
    code = f"Z{number // 100_000}-{number // 100 % 1000 + 1}-{number % 100 + 1}"
    return f"{code},关于第{number}号水利工程的报告,第{number % 500}区公所,{1950 + number % 50},"


def cost_of_clearance(binary: Path, work: Path, records: int) -> dict[str, float]:
    table = write_list(work / "list.csv", map(unmarked_row, range(records)))
    lantai = Lantai(binary, work / "index")
    without = harness.run_timed(lantai.command("index", table))
    shutil.rmtree(lantai.folder)

    settings = work / "cleared.toml"
    settings.write_text("[access]\nrequire_clearance = true\n", encoding="utf-8")
    clearing = harness.run_timed(lantai.command("clear", table, "--all", "--config", settings))
    cleared = harness.run_timed(lantai.command("index", table, "--config", settings))
    if lantai.records() != records:
        raise SystemExit(f"only {lantai.records()} of {records} cleared records are public")
    for name, cost in (("index without clearance", without), ("clear --all", clearing), ("index with it", cleared)):
        say(f"{name:24} {cost.seconds:7.1f} s {cost.anonymous_mib:6} MiB")
    return {
        "clearing": clearing.seconds / without.seconds,
        "build": cleared.seconds / without.seconds,
        "memory": cleared.anonymous_mib / max(without.anonymous_mib, 1),
        "bytes a row": harness.folder_bytes(work / "cleared-clearances") / records,
    }


def seconds_for_same_title(binary: Path, work: Path, count: int) -> dict[str, float]:
    """Times three runs over rows that all have the same code and title, of which every second is closed.

    The rebuild and the update also have to match the rows against the closed records that the index remembers.
    """
    rows = (f"A-1,登记表,第{number}村,1956,{'控制' if number % 2 else ''}" for number in range(count))
    table = write_list(work / "namesakes.csv", rows)
    lantai = Lantai(binary, work / f"namesakes-{count}")
    runs = {"build": "index", "rebuild": "index", "update": "update"}
    return {name: harness.run_timed(lantai.command(command, table)).seconds for name, command in runs.items()}


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--records", type=int, default=10_000_000, metavar="N", help="default: %(default)s")
    flags.add_argument("--namesakes", type=int, default=20_000, metavar="N", help="default: %(default)s")
    args = flags.parse_args()
    binary = args.lantai or harness.release_binary()
    with harness.scratch(args.work) as work:
        fewer, more = (seconds_for_same_title(binary, work, args.namesakes * times) for times in (1, 4))
        for name in fewer:
            say(f"{name} of namesakes: {fewer[name]:.1f} s, and {more[name]:.1f} s for four times as many")
        ratios = {f"{name} of four times the namesakes": more[name] / fewer[name] for name in fewer}
        ratios |= cost_of_clearance(binary, work, args.records)
    say(json.dumps({name: round(ratio, 2) for name, ratio in ratios.items()}))


if __name__ == "__main__":
    main()
