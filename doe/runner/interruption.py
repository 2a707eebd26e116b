"""Ctrl-C and a request to terminate, put off until the runs under way have been dealt with."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from uuid import uuid4

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@dataclass
class Stop:
    """A request to stop. It is also a file, which workers in other processes can see."""

    file: Path
    requested: bool = False

    def request(self) -> None:
        self.requested = True
        with suppress(OSError):  # a full disk may be the very reason
            self.file.touch()

    def __call__(self) -> bool:
        return self.requested or self.file.exists()


@contextmanager
def deferred_signals(folder: Path) -> Iterator[Stop]:
    """Turn a first signal into a `Stop`, and raise it on leaving. A second is raised at once."""
    for earlier in folder.glob(".stop-*"):
        earlier.unlink()
    stop, raised = Stop(folder / f".stop-{uuid4().hex}"), list[BaseException]()

    def handle(number: int, _: FrameType | None) -> None:
        raised.append(KeyboardInterrupt() if number == signal.SIGINT else SystemExit(128 + number))
        stop.request()
        if len(raised) > 1:
            raise raised[-1]

    replaced = {
        number: signal.signal(number, handle)
        for number in _SIGNALS
        if threading.current_thread() is threading.main_thread()
        and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)
    }
    try:
        yield stop
    finally:
        for number, handler in replaced.items():
            signal.signal(number, handler)
    if raised:
        raise raised[0]
