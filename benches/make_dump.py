#!/usr/bin/env python3
"""Write a synthetic ISO 2709 dump in GB18030.

Nine records in ten are GB/T 20163 archives (fonds > series > file > item, linked upward);
the tenth is a CNMARC map with a 123 box. The same arguments give the same bytes.
"""

import argparse
import random
import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import titles as text

PLACES = [
    "北京", "上海", "天津", "湖北", "湖南", "四川", "云南", "贵州", "西藏", "青海", "甘肃", "陕西", "山西",
    "河北", "河南", "山东", "江苏", "浙江", "安徽", "江西", "福建", "广东", "广西", "辽宁", "吉林",
]
OFFICES = [
    "人民政府", "教育厅", "财政厅", "民政厅", "建设厅", "地质局",
    "水利局", "农林局", "总工会", "高等法院", "档案局", "邮政管理局",
]
FORMS = ["通知", "报告", "批复", "函", "请示", "决定", "纪要", "计划", "总结", "训令", "呈文"]
# The number of records in a fonds. No link leaves its fonds, so a dump can be made in parts of whole fonds.
FONDS = 20_000


def record(codes: str, fields: Sequence[tuple[str, str]]) -> bytes:
    """Encodes one record. `codes` is positions 5-9 of its leader. In a field, `¤` stands for the subfield delimiter."""
    directory, body = [], bytearray()
    for tag, value in fields:
        data = value.replace("¤", "\x1f").encode("gb18030") + b"\x1e"
        directory.append(f"{tag}{len(data):04}{len(body):05}")
        body += data
    base = 25 + 12 * len(fields)
    head = f"{base + len(body) + 1:05}{codes}22{base:05}   450 " + "".join(directory)
    return head.encode() + b"\x1e" + body + b"\x1d"


def identifier(n: int) -> str:
    return f"w12020{n:08}"


def degrees(letter: str, value: float) -> str:
    return f"{letter}{int(value):03}{round(value % 1 * 60):02}00"


def records(numbers: range, seed: int, titles: Sequence[str]) -> Iterator[bytes]:
    """Yields the records with these numbers. Keep the order of the random draws: published figures depend on it."""
    rng = random.Random(seed)

    def skewed(items: Sequence[str]) -> str:
        return items[int(len(items) * rng.random() ** 2)]

    subjects = [t[:4] for t in rng.choices([t for t in titles if t[:4].isalpha()], k=20000)]
    classes = [f"{skewed('ABCDEFGHJKLMNPQRS')}{rng.randrange(1, 10000)}" for _ in range(5000)]
    if numbers.start:
        # Parts share their subjects and classes, but must not repeat one another's records.
        rng.seed(f"{seed}/{numbers.start}")
    last: dict[str, tuple[str, str]] = {}
    for n in numbers:
        number, place = identifier(n), skewed(PLACES)
        year = 2020 - int(330 * rng.random() ** 3)
        day = f"{rng.randint(1, 12):02}{rng.randint(1, 28):02}"
        topics = [("606", f"0 ¤a{skewed(subjects)}¤x{skewed(subjects)}¤y{place}¤2zt") for _ in range(2)]
        office = place + rng.choice(OFFICES)
        source = [("801", " 0¤aCN¤b示例档案馆¤c20200101"), ("905", "  ¤a442001")]
        if n % 10 == 9:
            size = rng.choice((0.25, 0.5, 1, 2, 6))
            west, south = rng.randrange(292, 520) / 4, rng.randrange(72, 196) / 4
            box = "¤d{}¤e{}¤f{}¤g{}".format(
                degrees("e", west), degrees("e", west + size), degrees("n", south + size), degrees("n", south))
            yield record("nem0 ", [
                ("001", number), ("100", f"  ¤a20200101d{year}    km y0chiy0191    ea"), ("101", "0 ¤achi"),
                ("123", f"1 ¤aa¤b200000{box}"), ("200", f"1 ¤a{place}{rng.choice(titles)}地质图¤f{office}"),
                ("210", f"  ¤a北京¤c地质出版社¤d{year}"), *topics,
                ("690", f"  ¤aP{rng.randrange(1, 700)}¤v5"), ("711", f"02¤a{office}"), *source])
            continue
        level = "c" if n % FONDS == 0 else "s" if n % 1000 == 1 else "f" if n % 20 == 2 else "m"
        title = f"{office}关于{rng.choice(titles)}的{skewed(FORMS)}"
        last[level] = (number, title)
        link = []
        if level != "c":
            tag, above = {"s": ("461", "c"), "f": ("462", "s"), "m": ("463", "f")}[level]
            link = [(tag, " 0¤1001{}¤12000 ¤a{}".format(*last[above]))]
        period, scheme = ("c", "d") if year < 1912 else ("b", "c") if year < 1950 else ("a", "a")
        summary = [("330", "  ¤a" + "。".join(rng.choices(titles, k=3)) + "。")] if rng.random() < 0.3 else []
        yield record("nac1a" if level == "c" else f"oa{level}2a", [
            ("001", number), ("020", f"  ¤aQ{n // FONDS}¤b{n // 1000 % 20}¤e{n // 20 % 50}¤f{n % 20}"),
            ("096", f"  ¤a[{year}]字第{n % 997}号"), ("100", f"  ¤a20200101j{year}{day}1y  0chiy0191    ea"),
            ("101", "0 ¤achi"), ("119", f"  ¤ay   z   0{period}aay"), ("200", f"1 ¤a{title}¤f{office}"),
            ("210", f"  ¤d{year}{day}"), ("215", f"  ¤a{n % 40 + 1}页"), *summary, *link, *topics,
            ("694", f"  ¤{scheme}{skewed(classes)}¤v2"), ("711", f"02¤a{office}"), *source])


def write(path: Path, numbers: range, seed: int, titles: Sequence[str]) -> Path:
    with path.open("wb") as out:
        out.writelines(records(numbers, seed, titles))
    return path


def write_in_parts(path: Path, count: int, seed: int, titles: Sequence[str], part: int = 50 * FONDS) -> Path:
    """Writes a dump on all cores. Its first part is the same as from `write`, and the others are drawn differently."""
    with ProcessPoolExecutor() as pool, path.open("wb") as out:
        parts = [
            pool.submit(write, Path(f"{path}.{start}"), range(start, min(start + part, count)), seed, titles)
            for start in range(0, count, part)
        ]
        for done in parts:
            with done.result().open("rb") as source:
                shutil.copyfileobj(source, out)
            done.result().unlink()
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("out", type=Path)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    parser.add_argument("titles", type=Path, nargs="?", help="one title a line (default: invented text)")
    parser.add_argument("--parallel", action="store_true", help="faster, but other bytes after the first million")
    args = parser.parse_args()
    if args.parallel:
        write_in_parts(args.out, args.count, args.seed, text.load(args.titles))
    else:
        write(args.out, range(args.count), args.seed, text.load(args.titles))


if __name__ == "__main__":
    main()
