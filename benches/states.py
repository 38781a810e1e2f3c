"""For endurance.py: two catalogues that an index alternates between, and checks that it holds exactly one of them."""

import hashlib
import json
import time
from dataclasses import dataclass
from pathlib import Path

import harness
import make_dump
from harness import Client, Lantai


@dataclass(frozen=True)
class State:
    records: int
    # What `lantai index` and `lantai update` each read to get here from the other state.
    inputs: dict[str, Path]
    summary: object
    digest: str


def summary(client: Client) -> object:
    """The total, some counts and the first hits. They come from one request, so all are of one generation."""
    answer = client.search({"facets": "kind,level,year", "sort": "id"})
    counts = {(name, row["value"]): row["count"] for name, rows in answer["facets"].items() for row in rows}
    return answer["total"], counts, [(hit["id"], hit["title"]) for hit in answer["hits"]]


def digest(client: Client) -> str:
    """A hash of all records. They are sorted first, so that the hash does not depend on the index's history."""
    return hashlib.sha256(b"\n".join(sorted(client.get("/api/export?format=jsonl").splitlines()))).hexdigest()


def prepare(binary: Path, work: Path, records: int, seed: int, titles: list[str]) -> list[State]:
    """Makes the two states.

    They have the same ids with different text, and the second has fewer records. So an update from one to the other
    adds or deletes records as well as replacing them.
    """
    states = []
    for n, count in enumerate((records, records * 19 // 20)):
        dump, change = make_dump.write(work / f"{n}.iso", range(count), seed + n, titles), work / f"{n}-change.iso"
        deletions = (make_dump.record("dam2a", [("001", make_dump.identifier(k))]) for k in range(count, records))
        change.write_bytes(dump.read_bytes() + b"".join(deletions))
        reference = Lantai(binary, work / f"reference-{n}")
        harness.run_timed(reference.command("index", dump))
        with harness.serving(reference.serve) as client:
            states.append(State(count, {"index": dump, "update": change}, summary(client), digest(client)))
    return states


def wait_for(client: Client, wanted: State, states: list[State]) -> float:
    """Seconds until the server shows `wanted`. Until then it may only show the other state."""
    begun = time.perf_counter()
    while (seen := summary(client)) != wanted.summary:
        if all(seen != state.summary for state in states):
            raise RuntimeError("the server showed a state that is neither catalogue")
        if time.perf_counter() - begun > 30:
            raise RuntimeError("the server did not take up the new generation")
        time.sleep(0.01)
    return time.perf_counter() - begun


def litter(folder: Path) -> list[str]:
    """The files that neither the live generation nor the one before it needs."""
    pointer, needed = json.loads((folder / "CURRENT").read_bytes()), {"CURRENT", "SPARE", "lantai.lock"}
    for generation in filter(None, (pointer["generation"], pointer["previous"])):
        manifest = f"generations/{generation}{pointer['suffix']}.json"
        index = f"segments/{json.loads((folder / manifest).read_bytes())['tantivy_dir']}"
        managed = json.loads((folder / index / ".managed.json").read_bytes())
        needed |= {manifest, *(f"{index}/{name}" for name in [".managed.json", *managed])}
    return sorted({path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()} - needed)
