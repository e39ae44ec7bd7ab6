"""Processes for heavy work. Unlike a thread, one can be stopped at its time limit, which rolls its change back."""

import importlib
import multiprocessing
import signal
import tempfile
import threading
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, Literal

from rdt.errors import BusyError, RdtError, RefusedError, StorageError

Lane = Literal["drawing", "calculating", "storing"]
"""Each has its own places, so that a page with a plot waits for no long calculation, and neither waits for a change."""

_WAIT = 10  # seconds for a free place
_START = 60
_MOST_WAITING = 8  # of one person's jobs, each of which holds a thread
_READY, _COMMITTING = "ready", "committing"
_to_the_server: Connection | None = None


def ask_to_commit() -> None:
    """In a worker: wait until the server has agreed not to stop it, so that it can tell what became of the change."""
    assert _to_the_server is not None
    _to_the_server.send(_COMMITTING)
    _to_the_server.recv()


def _work(pipe: Connection, jobs_module: str, folder: str) -> None:
    global _to_the_server
    _to_the_server, tempfile.tempdir = pipe, folder
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends it
    importlib.import_module(jobs_module)  # before the first job's time runs

    with suppress(EOFError, OSError):
        pipe.send(_READY)
        while True:
            function, arguments = pipe.recv()
            try:
                pipe.send((function(*arguments), None))
            except RdtError as error:
                pipe.send((None, error))
            except Exception:
                pipe.send((None, RuntimeError(traceback.format_exc())))


class _Worker:
    """Its temporary files are in a folder of its own, which goes when it does."""

    def __init__(self, jobs_module: str) -> None:
        context = multiprocessing.get_context("spawn")
        self._folder = tempfile.TemporaryDirectory(prefix="rdt-", ignore_cleanup_errors=True)
        self._pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, jobs_module, self._folder.name), daemon=True)
        self.process.start()
        theirs.close()
        self._is_ready = self.may_have_stored = False

    def call(self, function: Callable[..., Any], arguments: tuple[Any, ...], seconds: float) -> tuple[Any, Any]:
        self.may_have_stored = False
        if not self._is_ready:
            self._is_ready = self._pipe.poll(_START) and self._pipe.recv() == _READY
        self._pipe.send((function, arguments))
        if not self._pipe.poll(seconds):
            raise TimeoutError
        while (answer := self._pipe.recv()) == _COMMITTING:
            self.may_have_stored = True
            self._pipe.send(None)
        return answer[0], answer[1]

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self._pipe.close()
        self._folder.cleanup()


class _Places:
    """So many jobs at once. Where there are several places, one person never has them all."""

    def __init__(self, count: int) -> None:
        self._count, self._each = count, max(count - 1, 1)
        self._running: Counter[str] = Counter()
        self._waiting: Counter[str] = Counter()
        self._changed = threading.Condition()

    def _is_free(self, person: str) -> bool:
        return self._running.total() < self._count and self._running[person] < self._each

    @contextmanager
    def taken(self, person: str, seconds: float) -> Iterator[None]:
        with self._changed:
            self._waiting[person] += 1
            patience = seconds if self._waiting[person] <= _MOST_WAITING else 0
            is_free = self._changed.wait_for(lambda: self._is_free(person), patience)
            self._waiting[person] -= 1
            if not is_free:
                whose = "your own earlier request" if self._running[person] else "other people's work"
                raise BusyError(f"The server is still busy with {whose}. Try again shortly.")
            self._running[person] += 1
        try:
            yield
        finally:
            with self._changed:
                self._running[person] -= 1
                self._changed.notify_all()


def _stopped(worker: _Worker | None, cause: Exception, seconds: float) -> RdtError:
    if worker and worker.may_have_stored:
        return StorageError("That broke off as it was being stored, and may have been. See `rdt audit log`.")
    why = (
        f"took more than the server's limit of {seconds:g} seconds" if isinstance(cause, TimeoutError) else "broke off"
    )
    return RefusedError(f"That {why}, and was stopped. Ask for less, or use the command line.")


class Workers:
    """`count` jobs may draw at once, as many may calculate, and one may store, since changes take turns anyway.

    A process is started when none is idle, and loads `jobs_module`.
    """

    def __init__(self, count: int, jobs_module: str) -> None:
        self._jobs_module = jobs_module
        self._idle: list[_Worker] = []
        self._lanes: dict[Lane, _Places] = {
            "drawing": _Places(count),
            "calculating": _Places(count),
            "storing": _Places(1),
        }

    def warm(self) -> None:
        """Start one now, so that the first page does not wait for it."""
        self._idle.append(_Worker(self._jobs_module))

    def _one_that_is_idle(self) -> _Worker:
        with suppress(IndexError):
            while not (worker := self._idle.pop()).process.is_alive():
                worker.stop()
            return worker
        return _Worker(self._jobs_module)

    def call(self, function: Callable[..., Any], *arguments: Any, seconds: float, lane: Lane, person: str) -> Any:
        """What a module's function returns, or raises, in a worker."""
        with self._lanes[lane].taken(person, max(seconds, _WAIT) if lane == "storing" else _WAIT):
            worker = None
            try:
                worker = self._one_that_is_idle()
                answer, error = worker.call(function, arguments, seconds)
            except (EOFError, OSError) as cause:
                if worker:
                    worker.stop()
                raise _stopped(worker, cause, seconds) from None
            self._idle.append(worker)
        if error:
            raise error
        return answer

    def close(self) -> None:
        """Stop those that are idle. Any other ends with the server."""
        while self._idle:
            self._idle.pop().stop()
