"""Makes random requests for the benchmarks: searches to time, and filters on whose totals all engines must agree."""

import random
import re
from collections.abc import Callable, Sequence

from harness import Params

FACETS = "level,period,class,subject,creator,year"


def years(rng: random.Random) -> Params:
    first = rng.randint(1800, 2000)
    return {"from": first, "to": first + rng.randint(5, 40)}


def box(rng: random.Random) -> Params:
    west, south = rng.uniform(75, 120), rng.uniform(18, 42)
    return {"bbox": f"{west:.2f},{south:.2f},{west + rng.uniform(1, 12):.2f},{south + rng.uniform(1, 8):.2f}"}


def runs_of_characters(rng: random.Random, titles: Sequence[str]) -> list[str]:
    sample = rng.sample(titles, min(len(titles), 5000))
    return [run for title in sample for run in re.findall("[一-鿿]{8,}", title)]


def piece_of(rng: random.Random, run: str, length: int) -> str:
    at = rng.randrange(len(run) - length + 1)
    return run[at : at + length]


def by_kind(rng: random.Random, titles: Sequence[str], count: int) -> dict[str, list[Params]]:
    """Searches that each ask for an exact total, 20 hits, five facets and a year histogram."""
    runs = runs_of_characters(rng, titles)

    def piece(length: int, run: str | None = None) -> str:
        return piece_of(rng, run or rng.choice(runs), length)

    def two_words() -> Params:
        run = rng.choice(runs)
        return {"q": f"{piece(2, run)} {piece(2, run)}"}

    kinds: dict[str, Callable[[], Params]] = {
        "one character": lambda: {"q": piece(1)},
        "one word": lambda: {"q": piece(2)},
        "two words": two_words,
        "phrase": lambda: {"q": f'"{piece(6)}"'},
        "word and years": lambda: {"q": piece(2), **years(rng)},
        "browse by years": lambda: years(rng),
        "map box": lambda: box(rng),
    }
    return {kind: [{**make(), "facets": FACETS} for _ in range(count)] for kind, make in kinds.items()}


def mixed(rng: random.Random, titles: Sequence[str]) -> list[Params]:
    """Searches of all seven kinds, in equal shares and in random order."""
    searches = [params for batch in by_kind(rng, titles, 5000).values() for params in batch]
    rng.shuffle(searches)
    return searches


def filters(rng: random.Random, count: int) -> list[Params]:
    """Requests on whose totals the engines must agree.

    None has any text, because the engines search different fields and only Lantai folds variant characters.
    """

    def box_on_edges() -> Params:
        # The dump's maps lie on a grid of quarter degrees, so these touch many of them exactly.
        west, south = rng.randrange(292, 520) / 4, rng.randrange(72, 196) / 4
        return {"bbox": f"{west},{south},{west + rng.randint(1, 24) / 4},{south + rng.randint(1, 24) / 4}"}

    def class_prefix() -> Params:
        scheme = rng.choice(("clc", "cac", "cac-roc", "cac-qing"))
        letter = "P" if scheme == "clc" else rng.choice("ABCDEFGHJKLMNPQRS")
        return {"class": f"{scheme}:{letter}{str(rng.randrange(1, 700))[: rng.randrange(4)]}"}

    fixed: list[Params] = [{}, *({"period": period} for period in ("ming-qing", "republic", "prc"))]
    return fixed + [
        params
        for _ in range(count)
        for params in (years(rng), class_prefix(), box(rng), box_on_edges(), {**years(rng), **box(rng)})
    ]
