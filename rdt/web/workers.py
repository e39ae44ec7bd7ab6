"""Processes for heavy work. Unlike a thread, one can be stopped at its time limit, which rolls its change back."""

import importlib
import multiprocessing
import queue
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from rdt.errors import BusyError, RdtError, RefusedError

_WAIT = 10  # seconds for a free worker
_START = 60


def _work(pipe: Connection, jobs_module: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends it
    importlib.import_module(jobs_module)  # before the first job's time runs

    with suppress(EOFError, OSError):
        pipe.send(None)
        while True:
            function, arguments = pipe.recv()
            try:
                pipe.send((function(*arguments), None))
            except RdtError as error:
                pipe.send((None, error))
            except Exception:
                pipe.send((None, RuntimeError(traceback.format_exc())))


class _Worker:
    def __init__(self, jobs_module: str) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, jobs_module), daemon=True)
        self.process.start()
        theirs.close()
        self._is_ready = False

    def call(self, function: Callable[..., Any], arguments: tuple[Any, ...], seconds: float) -> tuple[Any, Any]:
        if not self._is_ready:
            self._is_ready = self._pipe.poll(_START) and self._pipe.recv() is None
        self._pipe.send((function, arguments))
        if not self._pipe.poll(seconds):
            raise TimeoutError
        answer: tuple[Any, Any] = self._pipe.recv()
        return answer

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self._pipe.close()


class Workers:
    """So many processes at most, each started when it is first needed. Each loads `jobs_module` as it starts."""

    def __init__(self, count: int, jobs_module: str) -> None:
        self._jobs_module = jobs_module
        self._free: queue.LifoQueue[_Worker | None] = queue.LifoQueue()
        for _ in range(count):
            self._free.put(None)

    def warm(self) -> None:
        """Start one now, so that the first page does not wait for it."""
        self._free.put(self._free.get() or _Worker(self._jobs_module))

    def call(self, function: Callable[..., Any], *arguments: Any, seconds: float) -> Any:
        """What a module's function returns, or raises, in a worker."""
        try:
            worker = self._free.get(timeout=_WAIT)
        except queue.Empty:
            raise BusyError("The server is busy with other calculations. Try again shortly.") from None
        try:
            worker = worker if worker and worker.process.is_alive() else _Worker(self._jobs_module)
            answer, error = worker.call(function, arguments, seconds)
        except (EOFError, OSError) as cause:
            if worker:
                worker.stop()
            worker = None
            why = (
                f"took more than the server's limit of {seconds:g} seconds"
                if isinstance(cause, TimeoutError)
                else "broke off"
            )
            raise RefusedError(f"That {why}, and was stopped. Ask for less, or use the command line.") from None
        finally:
            self._free.put(worker)
        if error:
            raise error
        return answer

    def close(self) -> None:
        """Stop those that are idle. Any other ends with the server."""
        while not self._free.empty():
            if worker := self._free.get():
                worker.stop()
