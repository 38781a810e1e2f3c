"""Write variants.tsv, the table that folds each Chinese character to its mainland simplified form.

    make_variants.py OPENCC_DIR UCD_DIR > variants.tsv

OPENCC_DIR holds OpenCC's dictionaries as text (`opencc_dict -f ocd2 -t text` makes them from a release).
UCD_DIR holds EquivalentUnifiedIdeograph.txt and the Unihan_*.txt files, plain or as .bz2.
Pairs of phrases that OpenCC converts into each other but that still fold apart are counted on stderr.
"""

import argparse
import bz2
import re
import sys
import unicodedata
from collections import Counter, defaultdict
from pathlib import Path

HEADER = """\
# Columns: a simplified character, then all the characters that fold to it. No target is also a source.
# Made by make_variants.py, which selects from and modifies its sources and adds a list of Lantai's own.
# Source: OpenCC 1.4.2 dictionaries, Copyright Carbo Kuo (BYVoid) and contributors. Licence: Apache-2.0.
# Source: Unihan and the Unicode Character Database 15.0.0, Copyright 2022 Unicode, Inc. Licence: Unicode-DFS-2016.
"""

# Pairs of a source and its target. Each source is a standard character that traditional text also uses for the target,
# so the two must fold together, or a text and its conversion would not match.
DEMANDED = """
著着 藉借 瞭了 覆复 沈沉 彷仿 馀余 锺钟 甯宁 摺折 谘咨 钜巨 迳径 飏扬 镟旋 雠仇 薹苔 祇只 袷夹
仝同 龢和 邨村 菉绿 耑专 迺乃 犇奔 甦苏 筦管 澂澄 氾泛 椀碗 堃坤 喆哲 薰熏 麹曲 缐线 𬞟苹 𫫇恶
"""

# Old, vulgar and Japanese forms that the sources lack or leave ambiguous: each source, then its target.
OWN = """
緖绪 敎教 硏研 戸户 囯国 戯戏 鉄铁 眞真 淸清 靑青 歴历 陜陕 恊协 妳你 胷胸
虗虚 蕅藕 蘗檗 駄驮 儞你 椉乘 籖签 枬楠 逈迥 鸖鹤 嬾懒 斲斫 玨珏 蓱萍 繙翻 灊潜 揹背 伕夫 鎗枪 繐穗 鏚戚 耡锄
耈耇 緪縆 傚效 働动 冨富 嚢囊 垅垄 壷壶 姪侄 嬝袅 嶋岛 嶌岛 嵨坞 徬彷 搆构 搾榨 撚捻 撢掸 梱捆 楕椭 楳梅 毬球
涜渎 潅灌 燐磷 珮佩 痲麻 痳淋 瞇眯 砿矿 箆篦 篭笼 篛箬 蔆菱 薗园 蝿蝇 譆嘻 讃赞 跼局 踡蜷 踫碰 迆迤 遝沓 鉋刨
銲焊 鑤刨 雰氛 頚颈 頬颊 鴬莺 鯵鲹 籣兰 騨驒 剱剑 釼剑 𠮷吉 邉边 廽回 逰游 渕渊 渆渊 囙因 圀国 囶国 啚图 圗图
厯历 崐昆 亰京 䇿策 筞策 筴策 𠕋册 弎三 丗世 卋世 兿艺 苐第 莭节 蘓苏 虵蛇 踈疏 躰体 辝辞 辧辨 逺远 釡釜 鐡铁
阯址 霛灵 靁雷 靣面 頋顾 飮饮 塼砖 畨番 疉叠 癈废 眡视 祘算 禩祀 秊年 穐秋 牎窗 笵范 緫总 纉缵 罸罚 羙美 聨联
聫联 聮联 舩船 蕐华 袐秘 叓事 唘启 喩喻 坿附 壄野 夘卯 寕宁 寜宁 尙尚 尓尔 屛屏 巗岩 嵒岩 嵓岩 碞岩 巵卮 庻庶
彊强 彚汇 彜彝 彛彝 慿凭 捴总 揔总 搨拓 攺改 敭扬 朞期 夲本 杮柿 桒桑 桺柳 漑溉 潄漱 灋法 煕熙 痐蛔 禆裨 耉耇
脗吻 虖呼 衘衔 裵裴 譔撰 貎猊 賎贱 鍳鉴 雝雍 顚颠 巿市 兠兜 冝宜 冡冢 刋刊 剏创 剙创 劔剑 喦岩 圎圆 峝峒
廰厅 懴忏 擕携 曺曹 櫉橱 秪只 竢俟 篹纂 莾莽 葊庵 蘃蕊 赱走 逹达 髴佛 㑹会 㸃点 㫖旨 䝉蒙 㕘参 㡬几 䟽疏 㢲巽
䘮丧 㝠冥 㓂寇 㸔看 䕶护 䧟陷 㤀忘 𨽻隶 𫝊传 𠩄所 𦔳助 𤣥玄 𢎞弘 𠔥兼 𥙷补 𣗳树 𦒿耆
"""

Table = dict[str, list[str]]


def opencc(folder: Path, name: str) -> Table:
    """One OpenCC dictionary: each key with its candidates, the usual one first."""
    lines = (folder / f"{name}.txt").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if "\t" in line and not line.startswith("#"))
    return {key: values.split() for key, values in rows}


def unihan(folder: Path) -> dict[str, dict[str, str]]:
    """The raw Unihan values, by field and then by character."""
    fields: dict[str, dict[str, str]] = defaultdict(dict)
    for name in ("Variants", "OtherMappings", "IRGSources", "Readings"):
        path = folder / f"Unihan_{name}.txt"
        data = path.read_bytes() if path.exists() else bz2.decompress(path.with_suffix(".txt.bz2").read_bytes())
        for line in data.decode().splitlines():
            if line.startswith("U+"):
                code, field, value = line.split("\t")
                fields[field][chr(int(code.removeprefix("U+"), 16))] = value
    return fields


def linked(field: dict[str, str]) -> Table:
    """The characters that a Unihan variant field points to."""
    return {char: [chr(int(code, 16)) for code in re.findall(r"U\+(\w+)", value)] for char, value in field.items()}


def sounds(fields: dict[str, dict[str, str]], char: str) -> list[str]:
    """A character's toneless Mandarin pronunciations."""
    value = unicodedata.normalize("NFD", fields["kMandarin"].get(char, ""))
    return value.encode("ascii", "ignore").decode().split()


class Folding:
    """Classes of characters that fold together, each with one target. A later rule never undoes an earlier one.

    `standard` has the characters of the Table of General Standard Chinese Characters, each with its number there.
    """

    def __init__(self, standard: dict[str, int]) -> None:
        self.standard = standard
        self.parent: dict[str, str] = {}

    def fold(self, char: str) -> str:
        """The target of the character's class."""
        while char in self.parent:
            char = self.parent[char]
        return char

    def force(self, source: str, target: str) -> None:
        """Fold `source` to `target` unless it already folds to something."""
        if source not in self.parent and self.fold(target) != source:
            self.parent[source] = target

    def join(self, source: str, target: str) -> None:
        """Merge two classes unless both have a standard character as target; a standard target wins."""
        source, target = self.fold(source), self.fold(target)
        if source not in self.standard:
            self.force(source, target)
        elif target not in self.standard:
            self.force(target, source)


def build(dictionaries: Path, ucd: Path) -> Folding:
    """Apply the rules, the most trusted first."""
    fields = unihan(ucd)
    standard = {char: int(value.split(":")[1]) for char, value in fields["kTGH"].items()}
    folding = Folding(standard)
    for pair in (DEMANDED + OWN).split():
        folding.force(pair[0], pair[1])

    simplified = opencc(dictionaries, "TSCharacters")
    for char, targets in simplified.items():
        folding.force(char, targets[0])
    for char, targets in [*simplified.items(), *opencc(dictionaries, "TSCharactersExt").items()]:
        for target in targets:
            folding.join(char, target)
    for char, targets in linked(fields["kSimplifiedVariant"]).items():
        for target in targets:
            folding.join(char, target)

    for name in ("TWVariants", "HKVariants"):
        for char, variants in opencc(dictionaries, name).items():
            for variant in variants:
                folding.join(variant, char)
    for char, targets in opencc(dictionaries, "JPShinjitaiCharacters").items():
        for target in targets:
            folding.join(char, target)
    for field in ("kCompatibilityVariant", "kZVariant"):
        for char, targets in linked(fields[field]).items():
            for target in targets:
                folding.join(*sorted((char, target), reverse=True))

    # Unihan's semantic variants are only loosely alike. So they are not chained, and a character folds only to a
    # standard one with the same pronunciation.
    semantic = []
    for char, variants in linked(fields["kSemanticVariant"]).items():
        own = set(sounds(fields, char))
        alike = {folding.fold(v) for v in variants if not own or own & set(sounds(fields, v))} & standard.keys()
        if alike:
            semantic.append((char, min(alike, key=standard.__getitem__)))
    for char, target in semantic:
        folding.join(char, target)

    # Radicals stand in for their look-alike characters in text copied from PDF files.
    equivalents = (ucd / "EquivalentUnifiedIdeograph.txt").read_text("utf-8")
    for first, last, target in re.findall(r"^(2[EF]\w\w)(?:\.\.(\w+))?\s*; (\w+)", equivalents, re.MULTILINE):
        for code in range(int(first, 16), int(last or first, 16) + 1):
            folding.force(chr(code), chr(int(target, 16)))
    return folding


def report(folding: Folding, dictionaries: Path) -> None:
    """Count the characters at which a phrase and its conversion still differ after folding."""
    for name in ("TSCharacters", "STCharacters", "TSPhrases", "STPhrases"):
        table = opencc(dictionaries, name)
        apart = Counter(
            a + b
            for phrase, converted in table.items()
            for a, b in zip(phrase, converted[0], strict=False)
            if folding.fold(a) != folding.fold(b)
        )
        print(f"{name}: {apart.total()} apart in {len(table)}: {dict(apart.most_common())}", file=sys.stderr)


def main() -> None:
    """Write the table to standard output."""
    parser = argparse.ArgumentParser(description="Write variants.tsv to standard output.")
    parser.add_argument("opencc_dir", type=Path)
    parser.add_argument("ucd_dir", type=Path)
    args = parser.parse_args()
    folding = build(args.opencc_dir, args.ucd_dir)
    sources: dict[str, str] = defaultdict(str)
    for char in sorted(folding.parent):
        sources[folding.fold(char)] += char
    rows = "".join(f"{target}\t{chars}\n" for target, chars in sorted(sources.items()))
    sys.stdout.buffer.write((HEADER + rows).encode())
    report(folding, args.opencc_dir)


if __name__ == "__main__":
    main()
