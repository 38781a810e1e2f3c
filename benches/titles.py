"""The text that dumps and queries are cut from: titles from a file, or invented ones."""

import gzip
import random
from itertools import accumulate
from pathlib import Path

TERMS = Path(__file__).resolve().parent.parent / "index" / "data" / "terms.txt"
PARTICLES = "的的的与和及在中"


def load(path: Path | None) -> list[str]:
    """One title a line, in UTF-8, gzipped or not."""
    if path is None:
        return invent()
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode().splitlines()


def zipf(count: int, offset: int) -> list[float]:
    """Cumulative weights by Zipf's law. The offset makes the first items less common, so none is in every title."""
    return list(accumulate(1 / (rank + offset) for rank in range(count)))


def invent(count: int = 90_000) -> list[str]:
    """Invents titles whose words are skewed like real ones. They are always the same, so a dump can be reused."""
    rng = random.Random(0)
    # Level 1 of GB 2312 is the 3,755 commonest characters; its last row is five short.
    cells = [bytes((row, cell)) for row in range(0xB0, 0xD8) for cell in range(0xA1, 0xFF)][:3755]
    characters = [cell.decode("gb2312") for cell in cells]
    rng.shuffle(characters)
    weights = zipf(len(characters), 20)
    words = ["".join(rng.choices(characters, cum_weights=weights, k=rng.choice((2, 2, 2, 3)))) for _ in range(40_000)]
    # Real words stand among the common ones, so that a segmenter has something to find.
    for line in TERMS.read_text("utf-8").splitlines():
        if line.isalpha():
            words.insert(rng.randrange(2000), line)
    weights = zipf(len(words), 4)

    def title() -> str:
        parts = rng.choices(words, cum_weights=weights, k=rng.randint(4, 11))
        parts.insert(rng.randrange(1, len(parts)), rng.choice(PARTICLES))
        return "".join(parts)

    return [title() for _ in range(count)]
