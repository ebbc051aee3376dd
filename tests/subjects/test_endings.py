"""However xcheck ends, no process stays and no finding is lost."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can adopt orphans")

# One helper stays in the process group, one leaves it, and one is orphaned as well.
HELPERS = """
for options in ({}, {"start_new_session": True}):
    print(subprocess.Popen(["sleep", "300"], **options).pid, file=open("pids", "a"))
subprocess.run("sleep 300 & echo $! >> pids", shell=True, start_new_session=True)
print(os.getpid(), file=open("pids", "a"))
"""


def wait_until(condition):
    give_up = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def recorded(workdir):
    return list(map(int, (workdir / "pids").read_text().split()))


def is_alive(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize(
    ("ending", "workers"),
    [("return {}", 1), ("return {}", 2), ("os._exit(1)", 1), ("time.sleep(300)", 1)],
)
def test_a_function_leaves_nothing_after_a_normal_end(fuzz, allocator, workdir, ending, workers):
    smallest = ("--students", 1, "--courses", 1, "--cap", 1, "--utility", 0)
    first_time = "if os.path.exists('pids'): return {}\n"
    limit = ("--timeout", 1.5 if "sleep" in ending else 30)
    fuzz(*allocator(first_time + HELPERS + ending), *smallest, *limit, "--workers", workers)
    assert recorded(workdir)
    assert not list(filter(is_alive, recorded(workdir)))


def test_a_command_leaves_nothing_after_a_normal_end(fuzz, command, workdir):
    assert fuzz(*command("print({})", before="import subprocess" + HELPERS)).exit_code == 0
    assert len(recorded(workdir)) == 4
    assert not list(filter(is_alive, recorded(workdir)))


def test_restarts_leak_no_descriptors(fuzz, command):
    options = command("print({}); break")
    fuzz(*options, examples=1)
    before = psutil.Process().num_fds()
    assert fuzz(*options).exit_code == 0
    assert psutil.Process().num_fds() <= before


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=repr)
def test_a_signal_leaves_the_finding_and_no_process(script, workdir, stop, workers):
    script(
        "mine.py",
        "import os, subprocess, time\n"
        + HELPERS
        + "answers = [None]\n"
        + "def allocate(instance):\n"
        + "    return answers.pop() if answers else time.sleep(300)\n",
    )
    words = f"fuzz --allocator mine.py:allocate --seed 1 --examples 99 --workers {workers} --json"
    with subprocess.Popen(
        [sys.executable, "-m", "xcheck", *words.split(), "--timeout", "300"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            wait_until(lambda: list(workdir.glob("findings/*.json")))
            family = [one.pid for one in psutil.Process(run.pid).children(recursive=True)]
            # A terminal sends Ctrl-C to the whole group.
            (os.killpg if stop == signal.SIGINT else os.kill)(run.pid, stop)
            _, errors = run.communicate(timeout=60)
        finally:
            run.kill()
    wait_until(lambda: not any(map(is_alive, family + recorded(workdir))))
    (file,) = workdir.glob("findings/*.json")
    assert json.loads(file.read_text())["kind"] == "malformed"
    if stop != signal.SIGKILL:
        assert run.returncode in (1, 3)
        assert "Traceback" not in errors
