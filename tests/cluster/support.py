"""What the cluster tests share: a catalogue on the OpenSearch cluster that LANTAI_CLUSTER names, and a proxy.

A test can put the proxy between Lantai and the cluster, to record requests or to make them fail.
`.ci/opensearch start` runs a suitable cluster on this computer.
"""

import csv
import http.client
import json
import os
import re
import socket
import subprocess
import tempfile
import threading
import time
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlencode, urlsplit

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "schema" / "samples"
CLUSTER = os.environ["LANTAI_CLUSTER"]
BINARY = Path(os.environ["LANTAI"]).resolve()
TIMEOUT = 240  # Seconds; enough for a debug build on a busy machine.


def request(base, method, path, body=None):
    """Sends a request, and returns the reply's status and body."""
    connection = http.client.HTTPConnection(urlsplit(base).netloc, timeout=TIMEOUT)
    try:
        connection.request(method, path, body, {"content-type": "application/json"})
        reply = connection.getresponse()
        return reply.status, reply.read()
    finally:
        connection.close()


def ask_cluster(method, path, body=None):
    return json.loads(request(CLUSTER, method, path, body and json.dumps(body))[1])


def wait_for(find, what):
    """Calls `find` until it returns a true value, and returns that value."""
    deadline = time.monotonic() + TIMEOUT
    while not (found := find()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.05)
    return found


class Site:
    def __init__(self, url):
        self.url = url

    def get(self, path, parameters=()):
        status, body = request(self.url, "GET", f"{path}?{urlencode(parameters, doseq=True)}")
        return status, body.decode().replace(self.url, "")

    def search(self, **parameters):
        status, body = self.get("/api/search", parameters)
        return json.loads(body) | {"status": status}

    def titles(self):
        return sorted(hit["title"] for hit in self.search(size=100).get("hits", []))


class Catalogue:
    """`add_cleanup` is a test's `addCleanup` or its class's `addClassCleanup`. `settings` stand under [cluster]."""

    def __init__(self, add_cleanup, address=CLUSTER, settings=""):
        folder = tempfile.TemporaryDirectory(prefix="lantai-cluster-")
        add_cleanup(folder.cleanup)
        self.add_cleanup = add_cleanup
        self.folder = Path(folder.name)
        self.name = f"test-{uuid.uuid4().hex[:8]}"
        self.environment = dict(os.environ)
        add_cleanup(ask_cluster, "DELETE", f"/{self.name}.*")
        self.configure(address, settings)

    def configure(self, address, settings=""):
        site = f'[site]\nadmin_email = "keeper@example.org"\n[server]\ntimeout = {TIMEOUT}\n'
        cluster = f'[cluster]\nurl = "{address}/{self.name}"\n{settings}'
        (self.folder / "lantai.toml").write_text(site + cluster, encoding="utf-8")

    def start(self, *arguments, **streams):
        command = [BINARY, *arguments, "--lang", "en"]
        process = subprocess.Popen(command, cwd=self.folder, env=self.environment, encoding="utf-8", **streams)
        self.add_cleanup(process.__exit__, None, None, None)
        self.add_cleanup(process.kill)
        return process

    def run(self, *arguments):
        """Runs a command, and returns its exit code and all that it printed."""
        process = self.start(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        output, _ = process.communicate(timeout=TIMEOUT)
        return process.returncode, output

    def lantai(self, *arguments):
        """Runs a command that must succeed, and returns the JSON that it prints."""
        code, output = self.run(*arguments, "--json")
        if code:
            raise AssertionError(f"{arguments} ended with {code}:\n{output}")
        return json.loads(next(line for line in output.splitlines() if line.startswith("{")))

    def titles(self):
        return sorted(hit["title"] for hit in self.lantai("search", "--size", "100")["hits"])

    def table(self, *rows, name="list.csv"):
        with (self.folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(row.split("|") if isinstance(row, str) else row for row in rows)
        return name

    def indexes(self):
        return sorted(ask_cluster("GET", f"/{self.name}*/_alias"))

    def serve(self, *arguments):
        log = self.folder / f"serve-{uuid.uuid4().hex}.log"
        with log.open("wb") as output:
            server = self.start("serve", "--listen", "127.0.0.1:0", *arguments, stdout=output, stderr=output)

        def address():
            text = log.read_text(encoding="utf-8", errors="replace")
            if server.poll() is not None:
                raise AssertionError(f"the server stopped:\n{text}")
            return re.search(r"at (http://127\.0\.0\.1:\d+)/", text)

        site = Site(wait_for(address, "the server's address")[1])
        site.log = log
        return site


class Proxy:
    """Passes requests on to the cluster, unless a test replaces `fault`.

    `fault(request, forward)` returns a status and a body, or None to hang up. `forward()` asks the real cluster.
    """

    def __init__(self, add_cleanup, tls=None):
        self.fault = lambda request, forward: forward()
        proxy = self

        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"
            disable_nagle_algorithm = True

            def answer(self):
                self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
                outcome = proxy.fault(self, lambda: request(CLUSTER, self.command, self.path, self.body))
                if outcome is None:
                    self.close_connection = True
                    self.connection.shutdown(socket.SHUT_RDWR)
                    return
                status, body = outcome
                self.send_response(status)
                self.send_header("content-length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            do_GET = do_PUT = do_POST = do_DELETE = answer

            def log_message(self, *_):
                pass

        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        # Some tests kill Lantai in the middle of a request, so a broken connection is not worth printing.
        server.handle_error = lambda *_: None
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        add_cleanup(server.server_close)
        add_cleanup(server.shutdown)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
