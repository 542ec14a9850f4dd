"""A second process for long integer programs, because HiGHS cannot be interrupted but by ending it.

The process is kept for the next program, since starting it takes half a second.
"""

import atexit
import contextlib
import os
import pickle
import signal
import subprocess
import sys
from typing import Any

from jitney.assignment.rivals import backends

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_idle: dict[int, list[subprocess.Popen]] = {}  # by parent, so that a fork does not share them


def solve(*arguments: Any) -> Any:
    """`backends.solve`, in a process that is ended if this call is."""
    process = _take()
    assert process.stdin and process.stdout
    try:
        pickle.dump(arguments, process.stdin)
        process.stdin.flush()
        answer = pickle.load(process.stdout)
    except BaseException as error:
        _end(process)
        if isinstance(error, EOFError | OSError):
            raise MemoryError('The solver\'s process died. Use the method "km".') from None
        raise
    _idle[os.getpid()].append(process)
    if isinstance(answer, BaseException):
        raise answer
    return answer


def serve() -> None:
    """Answer programs from standard input, until it closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A solver's own printing must not mix with the answers.
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(_answer(), answers)
            answers.flush()


def _answer() -> Any:
    arguments = pickle.load(sys.stdin.buffer)
    try:
        return backends.solve(*arguments)
    except Exception as error:
        return error


def _take() -> subprocess.Popen:
    if not _idle:
        atexit.register(_end_idle)
    with contextlib.suppress(IndexError):
        while (process := _idle.setdefault(os.getpid(), []).pop()).poll() is not None:
            _end(process)
        return process
    command = [sys.executable, "-c", _START, *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def _end(process: subprocess.Popen) -> None:
    with contextlib.suppress(OSError), process:
        process.kill()


def _end_idle() -> None:
    for process in _idle.pop(os.getpid(), []):
        _end(process)
