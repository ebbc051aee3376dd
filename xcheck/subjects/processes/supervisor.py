"""Runs a program, and kills it and all that it started once it ends or xcheck lets go.

This file is run as a script: `supervisor.py LINK PROGRAM [ARGUMENT...]`. LINK is a socket's
descriptor. It gets one line when the program starts, with its process id or why it cannot start,
and one with its exit status. It closes when xcheck ends, even by SIGKILL.
"""

import ctypes
import os
import resource
import select
import signal
import sys
from contextlib import suppress

_PR_SET_CHILD_SUBREAPER = 36


def main() -> None:
    link, words = int(sys.argv[1]), sys.argv[2:]
    os.set_inheritable(link, False)
    if sys.platform == "linux":  # orphans come to us, even those that left the process group
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # shrinking repeats a crash many times
    signals = _pipe_of_signals()
    try:
        ignored_by_python = (signal.SIGPIPE, signal.SIGXFSZ)
        program = os.posix_spawnp(
            words[0], words, os.environ, setpgroup=0, setsigdef=ignored_by_python
        )
    except (OSError, ValueError) as error:
        _tell(link, getattr(error, "strerror", None) or error)
        return
    try:
        _tell(link, program)
        status = _watch(program, link, signals)
    finally:
        _kill_all(program)
    if status is not None:
        _tell(link, status)


def _pipe_of_signals() -> int:
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing)
    for number in (signal.SIGCHLD, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    return reading


def _tell(link: int, news: object) -> None:
    with suppress(OSError):
        os.write(link, f"{news}\n".encode())


def _watch(program: int, link: int, signals: int) -> int | None:
    """The program's exit status, or None if we are told to stop first."""
    poll = select.poll()
    poll.register(link, select.POLLIN)
    poll.register(signals, select.POLLIN)
    while link not in dict(poll.poll()) and signal.SIGTERM not in os.read(signals, 4096):
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            if ended[0] == program:
                return os.waitstatus_to_exitcode(ended[1])
    return None


def _kill_all(program: int) -> None:
    with suppress(OSError):
        os.killpg(program, signal.SIGKILL)
    tried: set[int] = set()  # one that runs as another user cannot be killed
    while children := _children() - tried:
        tried |= children
        for child in children:
            with suppress(OSError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)  # now its own children are ours


def _children() -> set[int]:
    try:
        with open(f"/proc/self/task/{os.getpid()}/children") as listing:
            return set(map(int, listing.read().split()))
    except OSError:
        return set()


if __name__ == "__main__":
    main()
    os._exit(0)  # xcheck is waiting, and there is nothing to tidy
