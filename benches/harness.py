"""What the benchmarks share: their flags, timing a command, running a server, and an HTTP client.

docs/performance.md has the results of the benchmarks, and the command for each.
"""

import argparse
import http.client
import json
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import chdir, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

HERE = Path(__file__).resolve().parent
LOOPBACK = "127.0.0.1"

Command = Sequence[str | Path]
Params = Mapping[str, str | int]


def existing(path: str) -> Path:
    """Checks a flag's path and makes it absolute, because a benchmark changes to its scratch folder."""
    if not Path(path).exists():
        raise argparse.ArgumentTypeError(f"{path} does not exist")
    return Path(path).resolve()


def parser(description: str | None) -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    flags.add_argument("--lantai", type=existing, metavar="BINARY", help="default: build it with the dist profile")
    flags.add_argument("--work", type=Path, metavar="DIR", help="where to make the scratch folder, removed afterwards")
    return flags


def add_dump_flags(flags: argparse.ArgumentParser, records: int) -> None:
    flags.add_argument("--records", type=int, default=records, metavar="N", help="default: %(default)s")
    flags.add_argument("--seed", type=int, default=1, metavar="S", help="default: %(default)s")
    flags.add_argument("--titles", type=existing, metavar="FILE", help="one title a line (default: invented text)")


def say(line: str) -> None:
    print(line, flush=True)


@contextmanager
def scratch(parent: Path | None) -> Iterator[Path]:
    """Makes a temporary folder and changes to it, so that no lantai.toml is found to alter the default settings."""
    if parent:
        parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="lantai-bench-", dir=parent and parent.resolve()) as work, chdir(work):
        yield Path(work)


def release_binary() -> Path:
    """Builds the binary as the released archives have it."""
    build = ["cargo", "build", "--profile", "dist", "--locked", "--message-format=json-render-diagnostics"]
    try:
        messages = subprocess.run(build, cwd=HERE.parent, stdout=subprocess.PIPE, check=True).stdout
    except (FileNotFoundError, subprocess.CalledProcessError):
        sys.exit("could not build Lantai; install Rust from https://rustup.rs, or name a binary with --lantai")
    return Path(next(filter(None, (json.loads(line).get("executable") for line in messages.splitlines()))))


@dataclass(frozen=True)
class Lantai:
    binary: Path
    folder: Path
    cluster: str | None = None

    def command(self, *arguments: str | Path) -> Command:
        where: Command = ["--cluster", self.cluster] if self.cluster else ["--index", self.folder]
        return [self.binary, *arguments, *where]

    def serve(self, port: int) -> Command:
        return self.command("serve", "--listen", f"{LOOPBACK}:{port}")

    def records(self) -> int:
        return int(json.loads(subprocess.check_output(self.command("status", "--json")))["records"])


@dataclass(frozen=True)
class Cost:
    seconds: float
    resident_mib: int
    # Peak memory without mapped files, which the system can take back. It is sampled from /proc, and 0 without that.
    anonymous_mib: int


def anonymous_kib(pid: int) -> int:
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{pid}/status").read_text().split("RssAnon:")[1].split()[0])
    return 0


def run_timed(command: Command) -> Cost:
    """Runs a command, and measures its time and peak memory. If the command fails, the benchmark ends."""
    samples, ended = [0], threading.Event()
    with tempfile.TemporaryFile() as log:
        begun = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log)

        def sample() -> None:
            while not ended.wait(0.02):
                samples.append(anonymous_kib(process.pid))

        threading.Thread(target=sample, daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - begun
        ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{log.read().decode(errors='replace')}exit {process.returncode}: {' '.join(map(str, command))}")
    resident_kib = usage.ru_maxrss // (1024 if sys.platform == "darwin" else 1)
    return Cost(seconds, resident_kib // 1024, max(samples) // 1024)


def folder_bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def percentile(values: Sequence[float], percent: int) -> float:
    return sorted(values)[len(values) * percent // 100]


def search_path(params: Params) -> str:
    return "/api/search?" + urlencode(params)


class Client:
    """One keep-alive connection."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.headers: dict[str, str] = {}
        self.connection = http.client.HTTPConnection(LOOPBACK, port, timeout=600)

    def close(self) -> None:
        """Closes the connection. The next request opens a new one."""
        self.connection.close()

    def get(self, path: str) -> bytes:
        self.connection.request("GET", path, headers=self.headers)
        response = self.connection.getresponse()
        body = response.read()
        if response.status != http.HTTPStatus.OK:
            raise http.client.HTTPException(f"{response.status} for {path}: {body[:200]!r}")
        return body

    def path(self, params: Params) -> str:
        return search_path(params)

    def total(self, answer: Any) -> int:
        return int(answer["total"])

    def search(self, params: Params) -> Any:
        return json.loads(self.get(self.path(params)))

    def timed(self, path: str) -> tuple[float, bytes]:
        """Gets a path, and returns the milliseconds that this took and the body."""
        begun = time.perf_counter()
        body = self.get(path)
        return (time.perf_counter() - begun) * 1000, body


@contextmanager
def serving(command_for: Callable[[int], Command]) -> Iterator[Client]:
    """Runs a server on a free loopback port, and yields as soon as it listens."""
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryFile() as log, closing(Client(port)) as client:
        server = subprocess.Popen(command_for(port), stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + 60
            while not is_listening(port):
                if server.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    sys.exit(f"{log.read().decode(errors='replace')}the server did not start")
                time.sleep(0.005)
            yield client
        finally:
            server.kill()
            server.wait()


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
