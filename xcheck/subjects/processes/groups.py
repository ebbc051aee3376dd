"""Starting a process apart from Ctrl-C, and killing it with all that it has started."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any

OWN_GROUP: dict[str, Any] = {"start_new_session": True}
if sys.platform == "win32":
    OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


def kill_group(process: "subprocess.Popen[bytes]") -> None:
    kill_group_of(process.pid, is_running=process.poll() is None)
    process.kill()
    process.wait()


def kill_group_of(pid: int, *, is_running: bool = True) -> None:
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(pid, signal.SIGKILL)
        elif is_running:  # on Windows, whose tree of processes ends with its root
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
