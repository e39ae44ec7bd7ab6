"""50 clients post made-up results to two servers on one PostgreSQL, on loopback, and one server is killed midway.

A client that gets no answer sends the same request to the other server, under the same idempotency key. It needs the
`all` extra and PostgreSQL, and takes about a minute.
"""

import http.client
import itertools
import json
import secrets
import statistics
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import postgres

from rdt import services

CLIENTS, SECONDS = 50, 30


def prepare(location: str) -> str:
    services.init_database(location)
    with services.open_database(location) as db:
        services.add_product(db, "P", unit="hours", shape=1.5)
        services.add_requirement(db, "R", product="P", life=1000, reliability=0.95, confidence=0.9)
        services.create_plan(db, "L", requirement="R", units=1000)
        for client in range(CLIENTS):
            services.start_campaign(db, f"C{client}", plan="L")
        services.add_user(db, "lab", role="engineer", password=secrets.token_urlsafe())
        return services.add_token(db, "rig", account="lab").token


def start(location: str, stack: ExitStack) -> tuple[subprocess.Popen, int]:
    command = [sys.executable, "-m", "rdt", "serve", "--db", location, "--port", "0", "--json"]
    process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(process.terminate)
    return process, int(json.loads("".join(iter(process.stdout.readline, "}\n")) + "}")["url"].rpartition(":")[2])


def post(number: int, ports: list[int], token: str, until: float) -> list[tuple[str, float, int, bool]]:
    """Each acknowledged write: its note, its seconds, its tries, and whether the answer was an earlier one again."""
    done, server = [], number % 2
    connection = http.client.HTTPConnection("127.0.0.1", ports[server], timeout=30)
    for step in itertools.takewhile(lambda _: time.monotonic() < until, itertools.count()):
        # No serial, so that nothing but the key keeps a repeat from being stored.
        note, began = f"{number}-{step}", time.perf_counter()
        body = json.dumps({"time": 100, "status": "survived", "note": note})
        headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": note, "Content-Type": "application/json"}
        for tries in range(1, 6):
            try:
                connection.request("POST", f"/api/v1/campaigns/C{number}/results", body, headers)
                answer = connection.getresponse()
                text = answer.read()
            except (OSError, http.client.HTTPException):
                server = 1 - server
                connection = http.client.HTTPConnection("127.0.0.1", ports[server], timeout=30)
                continue
            assert answer.status == 201, text
            done.append((note, time.perf_counter() - began, tries, bool(answer.getheader("Idempotent-Replayed"))))
            break
        else:
            raise SystemExit("No server answers.")
    return done


def main(stack: ExitStack) -> None:
    token = prepare(location := stack.enter_context(postgres.running()).url())
    processes, ports = zip(*(start(location, stack) for _ in range(2)), strict=True)
    time.sleep(5)  # their workers start
    began = time.monotonic()
    with ThreadPoolExecutor(CLIENTS) as pool:
        running = [pool.submit(post, number, ports, token, began + SECONDS) for number in range(CLIENTS)]
        time.sleep(SECONDS / 2)
        processes[0].kill()
        notes, seconds, tries, replayed = zip(*(write for each in running for write in each.result()), strict=True)
    took = time.monotonic() - began
    with services.open_database(location) as db:
        stored = Counter(row.note for n in range(CLIENTS) for row in services.list_results(db, f"C{n}").items)
        lost, twice, is_sound = (
            len(set(notes) - set(stored)),
            stored.total() - len(stored),
            services.audit_verify(db).ok,
        )
    slow = statistics.quantiles(seconds, n=20)[-1]
    print(f"{len(notes)} writes acknowledged: {len(notes) / took:.0f} a second.")
    print(f"Latency: median {statistics.median(seconds):.2f} s, 95th percentile {slow:.2f} s.")
    print(f"Sent again: {sum(each > 1 for each in tries)}, of which already stored: {sum(replayed)}.")
    print(f"Lost: {lost}. Stored twice: {twice}. The ledger verifies: {is_sound}.")
    sys.exit(bool(lost or twice or not is_sound))


if __name__ == "__main__":
    with ExitStack() as resources:
        main(resources)
