"""Ctrl-C and SIGTERM stop a command in the same way, whatever it is doing."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_received: list[int] = []


class Stopped(KeyboardInterrupt):
    """Its exit code is the shell's: 130 for Ctrl-C and 143 for SIGTERM."""

    def __init__(self, number: int) -> None:
        self.exit_code = 128 + number


@contextmanager
def stoppable() -> Iterator[None]:
    """Once a signal has come, the block can fail only with `Stopped`."""
    in_charge = threading.current_thread() is threading.main_thread()
    earlier = {
        number: signal.signal(number, _stop)
        for number in (signal.SIGINT, signal.SIGTERM)
        if in_charge and signal.getsignal(number) not in (signal.SIG_IGN, None)
    }
    try:
        yield
    except KeyboardInterrupt:
        stop_if_asked()
        raise Stopped(signal.SIGINT) from None
    except Exception:
        stop_if_asked()
        raise
    finally:
        _received.clear()
        for number, handler in earlier.items():
            signal.signal(number, handler)


def stop_if_asked() -> None:
    """Stop now, if a library has swallowed the first attempt."""
    if _received:
        raise Stopped(_received[0])


def _stop(number: int, frame: object) -> None:
    _received.append(number)
    stop_if_asked()
