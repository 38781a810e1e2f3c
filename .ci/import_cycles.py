"""Fails if two files, or two sibling modules, of one crate import each other, directly or by way of others.

It reads the code as rustfmt lays it out. An import counts against the file that defines the item, so a re-export
neither makes a cycle nor hides one. Tests may import anything.
"""

import re
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

CRATES = ["src", "web/src", "index/src", "schema/src"]

# A path from the root of a crate, such as ("values", "period", "Period").
Name = tuple[str, ...]
# For each module, the modules that it imports, with one of the items imported as an example.
Graph = dict[Name, dict[Name, str]]

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | \b[bc]?r(\#*)".*?"\1 | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])'""", re.DOTALL | re.VERBOSE
)
TEST_ITEM = re.compile(r"^( *)#\[cfg\(test\)\]\n(?:\1#.*\n)*(?:.*[;,}]$|(?s:.*?)^\1[})\]];?$)", re.MULTILINE)
EXPORTED_MACRO = re.compile(r"#\[macro_export\]\s*macro_rules! (\w+)")
MODULE = re.compile(r"\bmod (\w+);")
USE = re.compile(r"(\bpub(?:\([^)]*\))? )?\buse ([^;]+);")
INLINE_PATH = re.compile(r"(?<![\w:])(?<!pub\(in )\w+(?:::\w+)+")


def imports(tree: str) -> Iterator[tuple[str, Name]]:
    """Yields each name that a `use` brings into scope, with its path."""
    groups: list[Name] = [()]
    for token in re.findall(r"[{}]|[\w:*]+(?: as \w+)?", tree):
        written, _, alias = token.partition(" as ")
        if token == "}":
            groups.pop()
        elif token.endswith("::"):
            groups.append(groups[-1] + tuple(token.split("::")[:-1]))
        elif token != "{":
            path = groups[-1] + (() if written == "self" else tuple(written.split("::")))
            yield alias or path[-1], path


class Crate:
    """The modules of one crate: what each name in a module stands for, and which paths the module uses."""

    def __init__(self, folder: Path) -> None:
        self.scopes: dict[Name, dict[str, Name]] = {}
        self.used_paths: dict[Name, list[Name]] = {}
        for root in folder.glob("*.rs"):
            if root.name in ("lib.rs", "main.rs"):
                self.read((), root, folder)

    def read(self, module: Name, file: Path, folder: Path) -> None:
        """Reads a module from `file`, and then its child modules from `folder`."""
        code = TEST_ITEM.sub("", COMMENT_OR_LITERAL.sub("", file.read_text(encoding="utf-8")))
        body = USE.sub("", code)
        scope = self.scopes[module] = {}
        used = self.used_paths[module] = [tuple(path.split("::")) for path in INLINE_PATH.findall(body)]
        for visibility, tree in USE.findall(code):
            for name, path in imports(tree):
                scope[name] = path
                # A `pub use` counts as an import only if the module also uses the name itself.
                if not visibility or re.search(rf"(?<![\w:.]){re.escape(name)}(?!\w)", MODULE.sub("", body)):
                    used.append(path)
        # An exported macro is imported from the root of the crate, wherever it is defined.
        for name in EXPORTED_MACRO.findall(code) if module else ():
            self.scopes[()][name] = ("crate", *module, name)
        for child in MODULE.findall(code):
            flat = folder / f"{child}.rs"
            self.read((*module, child), flat if flat.exists() else folder / child / "mod.rs", folder / child)

    def resolve(self, module: Name, path: Name) -> Name | None:
        """Finds the module that defines what `path` names within `module`, unless another crate does."""
        for position, part in enumerate(path):
            imported = self.scopes[module].get(part)
            if part == "crate":
                module = ()
            elif part == "super":
                module = module[:-1]
            elif (*module, part) in self.scopes:
                module = (*module, part)
            elif imported and imported[0] != part:
                return self.resolve(module, imported + path[position + 1 :])
            elif part != "self":
                return module if position > 0 else None
        return module

    def graphs(self) -> dict[str, Graph]:
        """The imports between files, and between sibling modules, each taken together with all that is inside it."""
        files: Graph = defaultdict(dict)
        siblings: Graph = defaultdict(dict)
        for module, paths in self.used_paths.items():
            for path in paths:
                target = self.resolve(module, path)
                if target is None or target == module:
                    continue
                example = f"{show(module)} uses {'::'.join(path)}"
                files[module].setdefault(target, example)
                for depth, (ours, theirs) in enumerate(zip(module, target, strict=False), start=1):
                    if ours != theirs:
                        siblings[module[:depth]].setdefault(target[:depth], example)
                        break
        return {"files": files, "sibling modules": siblings}


def shortest_cycle(graph: Graph, start: Name) -> list[Name] | None:
    routes = deque([[start]])
    seen = {start}
    while routes:
        route = routes.popleft()
        for target in graph.get(route[-1], {}):
            if target == start:
                return [*route, start]
            if target not in seen:
                seen.add(target)
                routes.append([*route, target])
    return None


def show(module: Name) -> str:
    return "::".join(module) or "crate"


def main() -> int:
    repository = Path(__file__).resolve().parent.parent
    reported: set[tuple[str, frozenset[Name]]] = set()
    for folder in CRATES:
        for kind, graph in Crate(repository / folder).graphs().items():
            for start in sorted(graph):
                cycle = shortest_cycle(graph, start)
                if cycle is None or (folder, frozenset(cycle)) in reported:
                    continue
                reported.add((folder, frozenset(cycle)))
                print(f"{folder}: cycle among {kind}: {' -> '.join(map(show, cycle))}")
                for module, target in pairwise(cycle):
                    print(f"    {graph[module][target]}")
    return 1 if reported else 0


if __name__ == "__main__":
    sys.exit(main())
