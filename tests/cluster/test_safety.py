"""Tests that a catalogue on a cluster is as safe as one in a folder.

Closed records must leave the cluster's disks, a rollback must work, and only one writer may run. When the cluster or
the network fails, the live index must stay whole and no reader may get a partial answer.
"""

import base64
import itertools
import json
import ssl
import subprocess
import threading
import unittest
from urllib.parse import urlsplit

from support import CLUSTER, ROOT, SAMPLES, TIMEOUT, Catalogue, Proxy, ask_cluster, wait_for

HEADERS = "档号|题名|密级"
BUSY = 429, b'{"error": {"type": "rejected_execution_exception"}}'


class Safety(unittest.TestCase):
    def setUp(self):
        self.proxy = Proxy(self.addCleanup)
        self.catalogue = Catalogue(self.addCleanup, self.proxy.url, "shards = 2")

    def load(self, command, *rows):
        return self.catalogue.lantai(command, self.catalogue.table(HEADERS, *rows))

    def indexes_with(self, word):
        """The indexes that have this word on disk. Term statistics count deleted documents until a merge drops them."""
        found = []
        generations = [index for index in self.catalogue.indexes() if not index.endswith(".control")]
        for index, routing in itertools.product(generations, range(8)):
            asked = {"doc": {"title": word}, "term_statistics": True}
            reply = ask_cluster("POST", f"/{index}/_termvectors?routing={routing}", asked)
            if reply["term_vectors"]["title"]["terms"][word].get("doc_freq"):
                found.append(index)
        return sorted(set(found))

    def test_a_closed_record_never_arrives_and_a_newly_closed_one_is_expunged(self):
        sent = []
        self.proxy.fault = lambda request, forward: sent.append(request.body) or forward()
        rows = [f"A-{number}|记录{number}|公开" for number in range(5, 200)]
        self.load("index", "A-1|zebra|公开", "A-2|okapi|机密", "A-3|tapir|公开", "A-4|lemur|公开", *rows)
        self.assertIn(b"zebra", b"".join(sent))
        self.assertNotIn(b"okapi", b"".join(sent))
        self.catalogue.lantai("update", "--delete", "A-3")
        self.assertEqual(len(self.indexes_with("zebra")), 2)
        site = self.catalogue.serve()

        self.load("update", "A-1|zebra|秘密", "A-3|tapir|秘密")
        self.assertEqual(self.indexes_with("zebra") + self.indexes_with("tapir"), [])
        self.assertEqual(site.search(q="zebra")["total"], 0)
        self.assertEqual(self.catalogue.lantai("withdraw", "a-4")["withdrawn"], 1)
        self.assertEqual(self.indexes_with("lemur"), [])
        self.assertEqual(self.catalogue.lantai("rollback")["records"], len(rows))
        self.assertEqual(self.load("index", "A-4|lemur|公开", *rows)["withheld"], 1)
        self.assertEqual(len(self.catalogue.indexes()), 3)

    def test_only_what_is_cleared_arrives_and_what_is_taken_back_is_expunged(self):
        sent = []
        self.proxy.fault = lambda request, forward: sent.append(request.body) or forward()
        settings = self.catalogue.folder / "lantai.toml"
        unguarded = settings.read_text(encoding="utf-8")
        settings.write_text(f"{unguarded}\n[access]\nrequire_clearance = true\n", encoding="utf-8")
        words = ["zebra", "tapir", "okapi"]
        files = [self.catalogue.table(HEADERS, f"A-{n}|{word}|", name=f"{word}.csv") for n, word in enumerate(words)]
        self.catalogue.lantai("clear", *files[:2], "--all")
        self.assertEqual(self.catalogue.lantai("index", *files)["uncleared"], 1)
        self.assertEqual(self.catalogue.titles(), ["tapir", "zebra"])

        self.catalogue.lantai("clear", files[1], "--undo")
        self.catalogue.lantai("update", files[0])
        self.assertEqual(self.indexes_with("tapir"), [])
        settings.write_text(unguarded, encoding="utf-8")
        self.assertEqual(self.catalogue.run("index", *files)[0], 1)
        self.assertEqual(self.catalogue.titles(), ["zebra"])
        self.assertNotIn(b"okapi", b"".join(sent))

    def test_rollback_moves_the_alias_and_servers_follow(self):
        self.load("index", "A-1|旧|")
        sites = [self.catalogue.serve(), self.catalogue.serve()]
        for step, titles in [(["index", self.catalogue.table(HEADERS, "A-2|新|")], ["新"]), (["rollback"], ["旧"])]:
            self.catalogue.lantai(*step)
            for site in sites:
                wait_for(lambda site=site, titles=titles: site.titles() == titles, titles)
        status = self.catalogue.lantai("status")
        self.assertEqual((status["generation"], status["previous"]["generation"], status["writer"]), (3, 2, None))

    def test_refusals_and_lost_answers_are_tried_again(self):
        turn = itertools.count()
        refused_items = []

        def fault(request, forward):
            number = next(turn)
            if number % 7 == 3:
                return BUSY
            if "_bulk" in request.path and not refused_items:
                # The first item is turned away, and really does not arrive.
                _, document, request.body = request.body.split(b"\n", 2)
                refused_items.append(document)
                items = json.loads(forward()[1])["items"]
                return 200, json.dumps({"items": [{"index": {"status": 429, "error": {}}}, *items]}).encode()
            reply = forward()
            return None if number % 7 == 5 else reply

        self.proxy.fault = fault
        self.assertEqual(self.catalogue.lantai("index", SAMPLES)["indexed"], 350)
        self.load("update", "A-1|甲|")
        self.assertEqual((self.catalogue.lantai("status")["records"], len(refused_items)), (351, 1))

    def test_a_closure_is_whole_though_the_cluster_moves_its_shards(self):
        rows = [f"A-{number}|记录{number}|公开" for number in range(2, 50)]
        self.load("index", "A-1|zebra|公开", *rows)
        nodes = [node["name"] for node in ask_cluster("GET", "/_cat/nodes?format=json")]
        moves = {}

        def move_shards(request, forward):
            index, _, action = urlsplit(request.path).path[1:].partition("/")
            if action in ("_refresh", "_forcemerge") and (index, action) not in moves:
                ask_cluster("GET", f"/_cluster/health/{index}?wait_for_no_relocating_shards=true&timeout={TIMEOUT}s")
                commands = [
                    {"move": {"index": index, "shard": shard["shard"], "from_node": shard["node"], "to_node": node}}
                    for shard in ask_cluster("GET", f"/_cat/shards/{index}?format=json")
                    for node in nodes
                    if node != shard["node"]
                ]
                moves[index, action] = ask_cluster("POST", "/_cluster/reroute", {"commands": commands})
            return forward()

        self.proxy.fault = move_shards
        self.load("update", "A-1|zebra|秘密")
        self.assertEqual(self.catalogue.lantai("status")["records"], len(rows))
        self.assertEqual({action for _, action in moves}, {"_refresh", "_forcemerge"})
        self.assertEqual([reply for reply in moves.values() if "error" in reply], [])
        self.assertEqual(self.indexes_with("zebra"), [])
        # Once an index is published, the cluster must be free to rebalance its shards again.
        self.assertNotIn("rebalance", json.dumps(ask_cluster("GET", f"/{self.catalogue.name}.g*/_settings")))

    def test_a_failed_build_leaves_the_live_index_and_no_litter(self):
        def refuse(request, forward):
            if "_bulk" in request.path:
                request.body = request.body.replace(b'"sequence"', b'"unheard_of"', 1)
            return forward()

        for titles in ([], ["甲"]):
            before, self.proxy.fault = self.catalogue.indexes(), refuse
            code, output = self.catalogue.run("index", SAMPLES)
            self.assertEqual((code, self.catalogue.indexes()), (1, before))
            self.assertIn("unheard_of", output)
            self.proxy.fault = lambda request, forward: forward()
            if titles:
                self.assertEqual(self.catalogue.titles(), titles)
            self.load("index", "A-1|甲|")

    def test_one_writer_at_a_time_and_a_dead_one_is_cleared_away(self):
        self.load("index", "A-1|甲|")
        is_writing, may_go_on = threading.Event(), threading.Event()
        self.addCleanup(may_go_on.set)

        def hold(request, forward):
            if "_bulk" in request.path and not is_writing.is_set():
                is_writing.set()
                may_go_on.wait(TIMEOUT)
                return None
            return forward()

        self.proxy.fault = hold
        first = self.catalogue.start("index", SAMPLES, stderr=subprocess.DEVNULL)
        self.assertTrue(is_writing.wait(TIMEOUT))
        code, output = self.catalogue.run("update", "--delete", "A-1")
        self.assertEqual(code, 1)
        self.assertIn(f"locked by `lantai index`, process {first.pid}", output)
        first.kill()
        litter = self.catalogue.indexes()
        self.load("update", "A-2|乙|")
        self.assertEqual(self.catalogue.titles(), ["乙", "甲"])
        self.assertEqual(len(set(litter) - set(self.catalogue.indexes())), 1)

    def test_part_of_an_answer_is_a_503(self):
        self.load("index", "A-1|甲|")
        site = self.catalogue.serve()
        for whole, partial in [(b'"failed":0', b'"failed":1'), (b'"timed_out":false', b'"timed_out":true')]:

            def spoil(request, forward, whole=whole, partial=partial):
                status, body = forward()
                return status, body.replace(whole, partial)

            self.proxy.fault = spoil
            for path in ("/api/search", "/api/suggest", "/", "/api/records/A-1"):
                self.assertEqual(site.get(path, {"q": "甲"} if "records" not in path else {})[0], 503, path)
        self.proxy.fault = lambda request, forward: forward()
        self.assertEqual(site.titles(), ["甲"])

    def test_an_index_of_the_same_name_is_left_alone(self):
        ask_cluster("PUT", f"/{self.catalogue.name}")
        self.addCleanup(ask_cluster, "DELETE", f"/{self.catalogue.name}")
        code, output = self.catalogue.run("index", SAMPLES)
        self.assertEqual((code, self.catalogue.indexes()), (1, [self.catalogue.name]))
        self.assertIn("is no Lantai catalogue", output)

    def test_an_unreachable_cluster_and_a_missing_catalogue_are_named(self):
        self.assertIn("there is no catalogue at", self.catalogue.run("search")[1])
        self.proxy.fault = lambda request, forward: None
        for command in (["index", SAMPLES], ["search"], ["status"], ["serve"]):
            code, output = self.catalogue.run(*command)
            self.assertEqual(code, 1)
            self.assertIn(f"the cluster at {self.proxy.url} gives no whole answer", output)

    def test_tls_with_a_private_authority_and_a_password(self):
        folder = self.catalogue.folder
        new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
        node = "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
        for name, more in [("ca", ""), ("node", node)]:
            command = f"{new} -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
            subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(folder / "node.pem", folder / "node.key")
        proxy = Proxy(self.addCleanup, tls)
        expected = "Basic " + base64.b64encode(b"keeper:sesame").decode()
        proxy.fault = lambda request, forward: forward() if request.headers["authorization"] == expected else (401, b"")
        for settings, password, message in [
            ('user = "keeper"', "sesame", "certificate"),
            ('user = "keeper"\nca = "ca.pem"', "barley", "did not accept the user and password"),
            ('user = "keeper"\nca = "ca.pem"', "sesame", "indexed 350"),
        ]:
            self.catalogue.configure(proxy.url, settings)
            self.catalogue.environment["LANTAI_CLUSTER_PASSWORD"] = password
            _, output = self.catalogue.run("index", SAMPLES, "--verbose")
            self.assertIn(message, output)
            self.assertNotIn(password, output)

    def test_whole_answers_return_when_a_node_is_killed(self):
        """The server talks to the node that dies, and that node holds shards."""
        second = f"http://127.0.0.1:{urlsplit(CLUSTER).port + 1}"
        self.catalogue.configure(second, f'addresses = ["{CLUSTER}"]\nshards = 4\nreplicas = 1')
        self.catalogue.lantai("index", SAMPLES)
        site = self.catalogue.serve()
        whole = site.search(q="地质", sort="id")
        self.assertGreater(whole["total"], 10)
        answers, is_done = [], threading.Event()

        def keep_asking():
            while not is_done.is_set():
                answers.append(site.search(q="地质", sort="id"))

        reader = threading.Thread(target=keep_asking)
        reader.start()
        self.addCleanup(subprocess.run, [ROOT / ".ci/opensearch", "start"], check=True, capture_output=True)
        try:
            wait_for(lambda: answers, "a first answer")
            subprocess.run([ROOT / ".ci/opensearch", "kill", "2"], check=True)
            killed_at = len(answers)
            wait_for(lambda: answers[killed_at:][-20:] == [whole] * 20, "whole answers")
        finally:
            is_done.set()
            reader.join()
        self.assertEqual([answer for answer in answers if answer != whole and answer["status"] != 503], [])
        self.assertEqual(ask_cluster("GET", "/_cluster/health")["number_of_nodes"], 1)
        self.load("update", "A-1|甲|")
        wait_for(lambda: site.search()["total"] == 351, "an update on the node that is left")
