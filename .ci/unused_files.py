"""Fails if a Rust file is not declared as a module. Cargo ignores such a file, so its tests would never run."""

import re
import sys
from pathlib import Path

FOLDERS = ["src", "web/src", "index/src", "schema/src", "tests/cli"]
ROOTS = ["lib.rs", "main.rs"]


def is_declared(file: Path) -> bool:
    module = file.parent if file.name == "mod.rs" else file.with_suffix("")
    parents = [module.parent / name for name in ["mod.rs", *ROOTS]] + [module.parent.with_suffix(".rs")]
    declaration = re.compile(rf"\bmod {module.name};")
    return any(declaration.search(parent.read_text(encoding="utf-8")) for parent in parents if parent.exists())


def main() -> int:
    repository = Path(__file__).resolve().parent.parent
    files = [file for folder in FOLDERS for file in (repository / folder).rglob("*.rs")]
    unused = [file for file in files if file.name not in ROOTS and not is_declared(file)]
    for file in unused:
        print(f"{file.relative_to(repository)} is not declared as a module")
    return 1 if unused else 0


if __name__ == "__main__":
    sys.exit(main())
