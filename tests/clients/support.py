"""What the client tests share: a catalogue in a temporary folder, served by the binary that LANTAI names.

These tests check Lantai's protocols and exports with other people's clients, which share no code with Lantai.
"""

import csv
import json
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

import requests

SAMPLES = Path(__file__).resolve().parents[2] / "schema" / "samples"
SAMPLE_COUNT = 350  # How many of the sample records are public.
TIMEOUT = 120  # Seconds; enough for a debug build on a busy machine.

# The clients must reach the local server directly, so any proxy settings are removed.
for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
    del os.environ[name]


def run(*command, stdin=None, cwd=None):
    """Runs a command that must succeed, and returns its standard output."""
    done = subprocess.run(command, input=stdin, cwd=cwd, capture_output=True, timeout=TIMEOUT, check=False)
    if done.returncode:
        output = (done.stdout + done.stderr).decode(errors="replace")
        raise AssertionError(f"{command} ended with {done.returncode}:\n{output}")
    return done.stdout


def wait_for(find, what):
    """Calls `find` until it returns a true value, and returns that value."""
    deadline = time.monotonic() + TIMEOUT
    while not (found := find()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.05)
    return found


class Catalogue:
    """`add_cleanup` is a test's `addCleanup` or its class's `addClassCleanup`."""

    def __init__(self, add_cleanup):
        if not os.environ.get("LANTAI"):
            raise RuntimeError("set LANTAI to the path of the lantai binary")
        self.binary = Path(os.environ["LANTAI"]).resolve()
        self.add_cleanup = add_cleanup
        folder = tempfile.TemporaryDirectory(prefix="lantai-clients-")
        add_cleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.url = None
        settings = f'[site]\nname = "澜江目录"\nadmin_email = "keeper@example.org"\n[server]\ntimeout = {TIMEOUT}\n'
        (self.folder / "lantai.toml").write_text(settings, encoding="utf-8")

    def lantai(self, *arguments):
        return json.loads(run(self.binary, *arguments, "--json", cwd=self.folder))

    def archive_list(self, titles):
        """Writes an archive's list of items, from titles by reference code."""
        path = self.folder / "list.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            rows = [(code, "文件", title, "澜江县政府", "19550802") for code, title in titles.items()]
            csv.writer(file).writerows([("档号", "著录层级", "题名", "责任者", "日期"), *rows])
        return path

    def serve(self, *paths):
        """Indexes the files, and serves them on a free port."""
        self.lantai("index", *paths)
        log = self.folder / "serve.log"
        with log.open("wb") as output:
            command = [self.binary, "serve", "--listen", "127.0.0.1:0"]
            server = subprocess.Popen(command, cwd=self.folder, stdout=output, stderr=output)
        self.add_cleanup(server.wait)
        self.add_cleanup(server.kill)

        def address():
            text = log.read_text(encoding="utf-8", errors="replace")
            if server.poll() is not None:
                raise AssertionError(f"the server stopped:\n{text}")
            return re.search(r"(http://127\.0\.0\.1:\d+)/", text)

        self.url = wait_for(address, "the server's address")[1]
        return self

    def get(self, path, **parameters):
        reply = requests.get(self.url + path, params=parameters, timeout=TIMEOUT)
        reply.raise_for_status()
        return reply

    def wait_for_total(self, total):
        """Waits until the server has this many records. It opens a new generation a moment after that is written."""
        wait_for(lambda: self.get("/api/search").json()["total"] == total, f"{total} records to be served")
