"""Tests the Windows program that LANTAI_EXE names, under Wine: indexing, updating, serving and the workbench.

The folders have Chinese and spaces in their names, as they would on a keeper's computer.
"""

import http.client
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from urllib.parse import quote, urlencode, urlsplit

HERE = Path(__file__).resolve().parent
SAMPLES = HERE.parents[1] / "schema" / "samples"
TIMEOUT = 120  # Seconds.
INDEX = ("--index", "我的 索引")


def ask(address, method="GET", body=None):
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.netloc, timeout=TIMEOUT)
    try:
        connection.request(
            method, f"{url.path}?{url.query}", body, {"content-type": "application/x-www-form-urlencoded"}
        )
        reply = connection.getresponse()
        return reply.status, reply.read().decode()
    finally:
        connection.close()


def wait_for(find):
    deadline = time.monotonic() + TIMEOUT
    while not (found := find()):
        if time.monotonic() > deadline:
            raise AssertionError("it never came about")
        time.sleep(0.1)
    return found


class Wine(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="lantai-wine-")
        cls.addClassCleanup(scratch.cleanup)
        cls.root = Path(scratch.name)
        # A double click opens the browser through winebrowser, which has nothing to do here.
        wine = {
            "WINEPREFIX": str(cls.root / "wine"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winebrowser.exe=",
        }
        cls.environment = os.environ | wine | {"LC_ALL": "C.UTF-8"}
        subprocess.run(["wineboot", "--init"], env=cls.environment, check=True, capture_output=True)
        cls.addClassCleanup(subprocess.run, ["wineserver", "--wait"], env=cls.environment, check=False)
        cls.addClassCleanup(subprocess.run, ["wineserver", "--kill"], env=cls.environment, check=False)
        library = cls.root / "wine/drive_c/windows/system32/bcryptprimitives.dll"
        if not library.exists():
            compiler = ["x86_64-w64-mingw32-gcc", "-Wall", "-Wextra", "-Werror", "-shared"]
            subprocess.run([*compiler, "-o", library, HERE / "process_prng.c"], check=True)

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="档案 馆 ", dir=self.root / "wine/drive_c"))
        shutil.copy(os.environ["LANTAI_EXE"], self.folder / "lantai.exe")

    def start(self, *arguments):
        """Starts lantai.exe. Returns the process, and a function that gives all that it has printed so far."""
        log = self.root / f"{time.monotonic_ns()}.log"
        with log.open("wb") as out:
            streams = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": out}
            process = subprocess.Popen(
                ["wine", "lantai.exe", *arguments], cwd=self.folder, env=self.environment, **streams
            )
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process, lambda: log.read_text(encoding="utf-8", errors="replace")

    def lantai(self, *arguments):
        process, output = self.start(*arguments, *INDEX, "--json")
        self.assertEqual(process.wait(TIMEOUT), 0, output())
        return json.loads(re.search(r"(?m)^\{.*", output())[0])

    def address_of(self, *arguments):
        _, output = self.start(*arguments)
        return wait_for(lambda: re.search(r"(http://127\.0\.0\.1:\S+)\s", output()))[1]

    def write(self, name, *rows):
        (self.folder / name).write_text("\r\n".join(["档号,题名,密级", *rows]), encoding="gb18030", newline="")
        return name

    def test_index_update_and_rollback_under_a_running_server(self):
        shutil.copytree(SAMPLES, self.folder / "目录 文件")
        self.assertEqual(self.lantai("index", f"C:\\{self.folder.name}\\目录 文件")["indexed"], 350)
        self.assertGreater(self.lantai("search", "地质")["total"], 10)
        site = self.address_of("serve", "--listen", "127.0.0.1:0", *INDEX)

        def expect(text, total):
            wait_for(lambda: json.loads(ask(f"{site}api/search?q={quote(text)}&match=strict")[1])["total"] == total)

        self.assertIn("兰台", ask(site)[1])
        self.lantai("update", self.write("新 增.csv", "X-1,鼯鼠调查,", "X-2,鼯鼠标本,"))
        expect("鼯鼠", 2)
        self.lantai("rollback")
        expect("鼯鼠", 0)
        self.lantai("index", "目录 文件", "新 增.csv")
        expect("鼯鼠", 2)
        self.lantai("update", self.write("关闭.csv", "X-1,鼯鼠调查,机密"))
        expect("鼯鼠", 1)
        self.assertEqual(self.lantai("status", "--verify")["records"], 351)
        self.assertEqual(len(list((self.folder / INDEX[1] / "segments").iterdir())), 2)

    def test_a_double_click_opens_the_workbench(self):
        address = self.address_of()
        base = address.replace("?key=", "") + "/"
        self.assertIn("兰台工作台", ask(address)[1] + ask(f"{base}?lang=zh")[1])
        self.assertEqual(ask(address.partition("?")[0])[0], 403)
        table = "档号,题名\nX-1,鼯鼠调查".encode()
        self.assertEqual(ask(f"{base}upload?{urlencode({'name': '卷 内/目录.csv'})}", "PUT", table)[0], 204)

        def review_on(page):
            return wait_for(lambda: re.search(r'name="review" value="(\d+)"', ask(f"{base}{page}")[1]))[1]

        ask(f"{base}clearance", "POST", f"review={review_on('clearance')}&file=0&answer=all")
        review = review_on("publish")
        self.assertIn("鼯鼠调查", ask(f"{base}preview/records/X-1")[1])
        ask(f"{base}publish", "POST", f"review={review}")
        wait_for(lambda: 'id="records">1<' in ask(f"{base}live")[1])
