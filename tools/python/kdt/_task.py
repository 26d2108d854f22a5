"""Runs the libraries' long work so that Python stays in charge."""

import contextlib
import queue
import threading
from collections.abc import Callable
from typing import TypeVar

from . import _errors, _native

T = TypeVar("T")
U = TypeVar("U")

POLL_S = 0.05
# After this, work that cannot stop just now is left to end by itself.
_PATIENCE_S = 0.5


class Task:
    """Work runs on another thread, while the caller's sees to signals, warnings and callbacks."""

    def __init__(self, reword: Callable[[str], str] = str) -> None:
        self.control = _native.Control()
        self._reword = reword
        self._callbacks: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()

    def report_warnings(self) -> None:
        for message in self.control.take_warnings():
            _errors.warn(self._reword(_errors.text_of(message)))

    def run(self, work: Callable[[], T], *, stoppable: bool = True) -> T:
        """Gives the work's result. Any exception here, such as Ctrl-C's, stops it if it may."""
        # Not a Future, whose lock Ctrl-C can leave held.
        results: list[T] = []
        failures: list[BaseException] = []
        ended: queue.SimpleQueue[None] = queue.SimpleQueue()

        def work_and_wake() -> None:
            try:
                results.append(work())
            except BaseException as error:
                failures.append(error)
            ended.put(None)
            self._callbacks.put(lambda: None)

        try:
            threading.Thread(target=work_and_wake, name="kdt").start()
            while not results and not failures:
                self._serve()
            self.report_warnings()
        except BaseException:
            if stoppable:
                self.control.stop()
            # Not join(): Ctrl-C may come within start(), before the thread counts as alive.
            with contextlib.suppress(queue.Empty):
                ended.get(timeout=_PATIENCE_S)
            raise
        if failures:
            raise failures.pop()
        return results.pop()

    def on_callers_thread(self, function: Callable[[T], U]) -> Callable[[T], U | None]:
        """Wraps a function for the work to call. It gives None once the task is stopped.

        Settings such as `torch.no_grad()` hold for one thread only, and so does a debugger.
        """

        def call(argument: T) -> U | None:
            answer: queue.SimpleQueue[U] = queue.SimpleQueue()
            self._callbacks.put(lambda: answer.put(function(argument)))
            while not self.control.stopped:
                try:
                    return answer.get(timeout=POLL_S)
                except queue.Empty:
                    continue
            return None

        return call

    def _serve(self) -> None:
        self.report_warnings()
        try:
            callback = self._callbacks.get(timeout=POLL_S)
        except queue.Empty:
            return
        callback()
