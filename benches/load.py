"""Throughput under many clients, each of which asks again as soon as it is answered.

The clients share the machine with the server, so they do as little as they can: raw sockets, and no JSON.
"""

import os
import re
import selectors
import socket
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import cycle

from harness import LOOPBACK, percentile

CLIENTS = 16
LENGTH = re.compile(rb"\r\ncontent-length: *(\d+)", re.IGNORECASE)


@dataclass
class Exchange:
    connection: socket.socket
    begun: float = 0
    received: bytearray = field(default_factory=bytearray)

    def ask(self, request: bytes) -> None:
        self.received.clear()
        self.begun = time.perf_counter()
        self.connection.sendall(request)

    def read(self) -> bool:
        """Receives what has arrived, and returns whether the answer is now complete."""
        if not (data := self.connection.recv(1 << 16)):
            raise ConnectionError("the server closed a connection under load")
        self.received += data
        if (head := self.received.find(b"\r\n\r\n")) < 0:
            return False
        length = LENGTH.search(self.received, 0, head)
        # An error is answered quickly, so counting it would make the server look faster.
        if not length or not self.received.startswith(b"HTTP/1.1 200"):
            raise ConnectionError(f"a bad answer under load: {self.received[:head].decode()}")
        return len(self.received) >= head + 4 + int(length[1])


def drive(port: int, paths: Sequence[str], clients: int, seconds: float) -> tuple[list[float], float, float]:
    """Runs some clients. Returns each request's milliseconds, the elapsed seconds, and this process's CPU seconds."""
    requests = cycle([f"GET {path} HTTP/1.1\r\nHost: {LOOPBACK}:{port}\r\n\r\n".encode() for path in paths])
    times, begun, processor = [], time.perf_counter(), time.process_time()
    with selectors.DefaultSelector() as selector:
        for _ in range(clients):
            exchange = Exchange(socket.create_connection((LOOPBACK, port)))
            selector.register(exchange.connection, selectors.EVENT_READ, exchange)
            exchange.ask(next(requests))
        while selector.get_map():
            if not (ready := selector.select(60)):
                raise TimeoutError("no answer for a minute")
            for exchange in (key.data for key, _ in ready if key.data.read()):
                now = time.perf_counter()
                times.append((now - exchange.begun) * 1000)
                if now < begun + seconds:
                    exchange.ask(next(requests))
                else:
                    selector.unregister(exchange.connection)
                    exchange.connection.close()
    return times, time.perf_counter() - begun, time.process_time() - processor


def measure(port: int, paths: Sequence[str], seconds: float) -> dict[str, float]:
    """Loads a server for some seconds, and returns its throughput and its 99th percentile.

    `client_cores` is the CPU that the clients used. If it is near their number of processes, the clients and not the
    server limited the throughput.
    """
    processes = 2 if (os.cpu_count() or 1) <= 8 else 4
    with ProcessPoolExecutor(processes) as pool:
        jobs = [pool.submit(drive, port, paths[n::processes], CLIENTS // processes, seconds) for n in range(processes)]
        shares = [job.result() for job in jobs]
    times = [ms for share, _, _ in shares for ms in share]
    elapsed = max(wall for _, wall, _ in shares)
    return {
        "per_s": round(len(times) / elapsed, 1),
        "p99_ms": round(percentile(times, 99), 2),
        "client_cores": round(sum(processor for _, _, processor in shares) / elapsed, 2),
    }


def describe(load: dict[str, float]) -> str:
    return (
        f"{CLIENTS} clients: {load['per_s']:.0f} searches/s, p99 {load['p99_ms']:.1f} ms"
        f" (the clients used {load['client_cores']:.2f} cores)"
    )
