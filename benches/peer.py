#!/usr/bin/env python3
"""Fetch Lucene with Maven, and compile LucenePeer.java, against which compare.py measures Lantai, into a folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from harness import HERE, Command

LUCENE = "10.6.0"
MIN_JAVA_VERSION = 21


def find_java() -> Path:
    """The `bin` folder of the newest JDK. If a tool is missing, this exits at once and says what to install."""
    on_path = shutil.which("javac")
    homes = [Path(os.environ.get("JAVA_HOME", "")), *Path("/usr/lib/jvm").glob("*")]
    homes += [Path(on_path).resolve().parents[1]] if on_path else []
    versions = {}
    for home in homes:
        if (home / "bin/javac").exists() and (home / "release").exists():
            found = re.search(r'JAVA_VERSION="(\d+)', (home / "release").read_text())
            versions[home] = int(found[1]) if found else 0
    if max(versions.values(), default=0) < MIN_JAVA_VERSION or not shutil.which("mvn"):
        sys.exit(f"the comparison needs Maven, and JDK {MIN_JAVA_VERSION} or later in JAVA_HOME")
    return max(versions, key=lambda home: versions[home]) / "bin"


def build(folder: Path) -> Command:
    """Compiles the peer into `folder`, and returns the command that runs it."""
    java = find_java()
    folder.mkdir(parents=True, exist_ok=True)
    jars = {name: folder / f"lucene-{name}-{LUCENE}.jar" for name in ("core", "analysis-common")}
    for name in (name for name, jar in jars.items() if not jar.exists()):
        artifact = f"-Dartifact=org.apache.lucene:lucene-{name}:{LUCENE}"
        subprocess.run(["mvn", "-q", "-B", "dependency:copy", artifact, "-DoutputDirectory=."], cwd=folder, check=True)
    classpath = os.pathsep.join(map(str, [*jars.values(), folder]))
    javac: Command = [java / "javac", "-Xlint:all,-path", "-Werror", "-encoding", "utf8", "-cp", classpath]
    subprocess.run([*javac, "-d", folder, HERE / "LucenePeer.java"], check=True)
    # Lucene uses vector instructions and the system's advice on mapped files only if it is allowed them.
    tuning = [
        "-Xmx2g",
        "-XX:+UseParallelGC",
        "--add-modules=jdk.incubator.vector",
        "--enable-native-access=ALL-UNNAMED",
    ]
    return [java / "java", *tuning, "-cp", classpath, "LucenePeer"]


if __name__ == "__main__":
    build(Path(sys.argv[1]).resolve())
