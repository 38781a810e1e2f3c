#!/usr/bin/env python3
"""Kill builds at random moments, then search during continual rebuilds, all under one live server.

Exits 1 if a record is lost, a request fails, litter is left, or the server takes over 2 seconds to show a build.
The last line printed is the result as JSON.
"""

import http.client
import json
import random
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass

import harness
import make_dump
import states
import titles as text
from harness import Client, Lantai, say
from states import State

VERBS = ("index", "update")
READERS = 4
PROMISED_LAG_S = 2


@dataclass
class Catalogue:
    lantai: Lantai
    client: Client
    live: State
    other: State

    def build(self, verb: str) -> harness.Command:
        return self.lantai.command(verb, self.other.inputs[verb])

    def follow_switch(self) -> float:
        """Notes that the other state is now live, and returns the seconds until the server shows it."""
        self.live, self.other = self.other, self.live
        return states.wait_for(self.client, self.live, [self.live, self.other])

    def check(self, must_have_switched: bool) -> bool:
        """Raises unless the folder and the server hold one whole state. Returns whether that is the new one."""
        status = json.loads(subprocess.check_output(self.lantai.command("status", "--verify", "--json")))
        if status["writer"]:
            raise RuntimeError(f"a dead writer still holds the lock: {status}")
        if switched := status["records"] == self.other.records:
            self.follow_switch()
        elif must_have_switched or status["records"] != self.live.records:
            raise RuntimeError(f"the index holds the wrong number of records: {status}")
        if states.summary(self.client) != self.live.summary or states.digest(self.client) != self.live.digest:
            raise RuntimeError("the server's records are not those of one whole catalogue")
        return bool(switched)


def run_or_kill(command: harness.Command, delay: float) -> float | None:
    """Runs a command and kills it after `delay` seconds. Returns its seconds if it finished first, and else None."""
    begun = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        timer = threading.Timer(delay, process.kill)
        timer.start()
        _, messages = process.communicate()
        timer.cancel()
    if process.returncode not in (0, -signal.SIGKILL):
        raise RuntimeError(f"a build failed: {messages.decode()}")
    return None if process.returncode else time.perf_counter() - begun


def kill_builds(catalogue: Catalogue, kills: int, rng: random.Random) -> Counter[str]:
    durations, counts = {}, Counter[str]()
    # Time each command from each state to the other, because deleting and adding take different times.
    for verb in sorted(VERBS * 2):
        durations[verb, catalogue.other.records] = harness.run_timed(catalogue.build(verb)).seconds
        catalogue.check(must_have_switched=True)
    # Cut a run into equal slices and pick one moment in each, so that no phase of a build is missed by chance.
    moments = [(VERBS[n % 2], (n + rng.random()) / kills) for n in range(kills)]
    rng.shuffle(moments)
    for verb, share in moments:
        while True:
            run = verb, catalogue.other.records
            seconds = run_or_kill(catalogue.build(verb), share * durations[run])
            switched = catalogue.check(must_have_switched=seconds is not None)
            if seconds is None:
                break
            # The command finished before it could be killed. Try the same share of this shorter duration.
            durations[run] = seconds
            counts["finished_first"] += 1
        counts.update(("kills", f"{verb}_killed_{'after' if switched else 'before'}_switch"))
        # Measure the duration anew now and then. If one quick run shortened it for good, no kill would come late.
        if counts["kills"] % 10 == 0:
            run = verb, catalogue.other.records
            durations[run] = harness.run_timed(catalogue.build(verb)).seconds
            catalogue.check(must_have_switched=True)
            say(f"{counts['kills']} kills, nothing lost")
    return counts


def read_until(stop: threading.Event, port: int, whole: list[object]) -> Counter[str]:
    """Sends requests until `stop` is set. An answer counts as torn if it is not one of the summaries in `whole`."""
    counts = Counter[str]()
    pages = ("/", f"/records/{make_dump.identifier(3)}", harness.search_path({"q": "地质图"}))
    with closing(Client(port)) as client:
        while not stop.is_set():
            counts["requests"] += 1
            try:
                if counts["requests"] % 2:
                    counts["torn"] += states.summary(client) not in whole
                else:
                    client.get(pages[counts["requests"] % len(pages)])
            except (OSError, http.client.HTTPException) as error:
                counts["failed"] += 1
                say(f"a request failed: {error!r}")
                client.close()
    return counts


def rebuild_under_load(catalogue: Catalogue, seconds: float) -> dict[str, float]:
    stop, lags, deadline = threading.Event(), list[float](), time.monotonic() + seconds
    whole = [catalogue.live.summary, catalogue.other.summary]
    with ThreadPoolExecutor(READERS) as pool:
        readers = [pool.submit(read_until, stop, catalogue.client.port, whole) for _ in range(READERS)]
        try:
            while not lags or time.monotonic() < deadline:
                harness.run_timed(catalogue.build("index"))
                lags.append(catalogue.follow_switch())
        finally:
            stop.set()
    counts = {name: sum(reader.result()[name] for reader in readers) for name in ("requests", "failed", "torn")}
    return {**counts, "rebuilds": len(lags), "longest_lag_s": round(max(lags), 3)}


def main() -> int:
    flags = harness.parser(__doc__)
    harness.add_dump_flags(flags, records=20_000)
    flags.add_argument("--kills", type=int, default=100, metavar="N", help="default: %(default)s")
    flags.add_argument("--load-seconds", type=float, default=60, metavar="S", help="default: %(default)s")
    args = flags.parse_args()
    binary, titles = args.lantai or harness.release_binary(), text.load(args.titles)
    with harness.scratch(args.work) as work:
        first, second = states.prepare(binary, work, args.records, args.seed, titles)
        lantai = Lantai(binary, work / "index")
        harness.run_timed(lantai.command("index", first.inputs["index"]))
        with harness.serving(lantai.serve) as client:
            catalogue = Catalogue(lantai, client, first, second)
            kills = kill_builds(catalogue, args.kills, random.Random(args.seed))
            harness.run_timed(catalogue.build("index"))
            catalogue.check(must_have_switched=True)
            litter = states.litter(lantai.folder)
            load = rebuild_under_load(catalogue, args.load_seconds)
            catalogue.check(must_have_switched=False)
            litter += states.litter(lantai.folder)
    say(json.dumps({**kills, "litter": litter, **load}))
    return 1 if litter or load["failed"] or load["torn"] or load["longest_lag_s"] > PROMISED_LAG_S else 0


if __name__ == "__main__":
    sys.exit(main())
