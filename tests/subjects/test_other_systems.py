"""Notebooks, scripts, and systems without POSIX, which are simulated."""

import json
import subprocess
import sys

import psutil
import pytest

PRINTING = """
import xcheck
def f(instance):
    [s] = instance["students"]; u = s["utilities"]
    print(u)
    return {s["id"]: [max(u, key=u.get)]}
print(xcheck.prove(f, students=1, courses=2, cap=1).verdict)
"""
CRASHING = """
def helper(instance):
    return instance["no such key"]
(finding,) = xcheck.fuzz(lambda instance: helper(instance), examples=2, seed=1).findings
print('return instance["no such key"]' in finding.traceback)
"""
# Run as each interpreter starts, so that workers and the guest lack these too.
NO_POSIX = """
import os, select, signal, subprocess, sys
for module in ("fcntl", "termios", "resource", "pwd", "grp"):
    sys.modules[module] = None
del os.killpg, os.fork, signal.pthread_kill, signal.SIGXFSZ
"""


def python(*words):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, check=False)


def test_functions_of_a_script(script):
    assert python(script("main.py", PRINTING + CRASHING)).stdout.split() == ["holds", "True"]


def test_a_guarded_script_is_named_in_the_replay_command(script, workdir):
    run = "xcheck.fuzz(f, examples=2, courses=1, students=1, out='out').findings[0].replay"
    script("main.py", f"def f(_): 1 / 0\nif __name__ == '__main__': import xcheck; print({run})")
    assert python("main.py").stdout.split()[-2:] == ["--allocator", f"{workdir}/main.py:f"]


SWITCHED = """
import xcheck
BROKEN = False
def f(instance):
    return ANSWER if BROKEN else {}
if __name__ == "__main__":
    BROKEN = True
    options = {"examples": 2, "courses": 1, "students": 1, "seed": 1, "out": "out"}
    print(xcheck.fuzz(f, "feasible", **options).findings[0].replay)
"""


def test_a_name_that_loads_other_behaviour_is_not_offered(cli, script, workdir):
    twice = '{instance["students"][0]["id"]: [instance["courses"][0]["id"]] * 2}'
    command = python(script("main.py", SWITCHED.replace("ANSWER", twice))).stdout.split()
    assert "--allocator" not in command and cli(*command[1:]).exit_code == 1
    assert python(script("main.py", SWITCHED.replace("ANSWER", "1 / 0"))).stdout == "None\n"
    [crash] = (workdir / "out").glob("crash*")
    assert "xcheck.replay" in json.loads(crash.read_text())["notes"][0]


def test_functions_of_a_notebook(workdir, monkeypatch):
    from jupyter_client.manager import KernelManager

    monkeypatch.setenv("IPYTHONDIR", str(workdir))
    manager, outputs = KernelManager(transport="ipc", ip="kernel"), []
    manager.kernel_spec.argv[0] = sys.executable
    manager.start_kernel()
    client = manager.blocking_client()
    try:
        client.start_channels()
        client.wait_for_ready(120)
        for cell in ("%xmode Plain" + PRINTING, CRASHING, "finding"):
            reply = client.execute_interactive(cell, output_hook=outputs.append, timeout=120)
            assert reply["content"]["status"] == "ok", reply["content"]
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    contents = [one["content"] for one in outputs]
    printed = "".join(one["text"] for one in contents if one.get("name") == "stdout")
    assert printed.split()[-2:] == ["holds", "True"]
    assert any("no such key" in one.get("data", {}).get("text/html", "") for one in contents)


def test_workers_run_a_function_without_posix(script, allocator, workdir, monkeypatch):
    (workdir / "site").mkdir()
    script("site/sitecustomize.py", NO_POSIX)
    monkeypatch.setenv("PYTHONPATH", str(workdir / "site"))
    words = "-m xcheck fuzz --examples 20 --seed 1 --courses 1 --students 1 --workers 2 --json"
    done = python(*words.split(), *allocator("import fcntl"))
    assert "ModuleNotFoundError" in json.loads(done.stdout)["findings"][0]["message"]


class TestPortablePath:
    @pytest.fixture(autouse=True)
    def forced(self, monkeypatch):
        monkeypatch.setenv("XCHECK_PORTABLE", "1")
        monkeypatch.setattr("xcheck.subjects.processes.posix.PosixChild", None)

    @pytest.mark.parametrize(
        ("body", "words"),
        [
            ("print('x' * 10**6); return {s: ['b', 'c']}", '"ann": ["b", "c"]'),
            ("print('bye'); os._exit(7)", "code 7 in place of answering. Its last output: bye"),
            ("while True: print('x' * 1000)", "gave no answer within 1 s"),
        ],
    )
    def test_a_function(self, cli, allocator, instance, workdir, body, words):
        options = allocator(f"open('pid', 'w').write(str(os.getpid()))\n{body}")
        result = cli("allocate", instance, *options, "--timeout", 1, "--json")
        assert words in json.dumps(result.data)
        assert not psutil.pid_exists(int((workdir / "pid").read_text()))

    @pytest.mark.parametrize("body", ["print({})", "print({}); break"])
    def test_a_command(self, fuzz, command, body):
        data = fuzz(*command(body)).data
        assert (data["verdict"], data["examples"]) == ("holds", 8)

    def test_a_command_that_cannot_start_is_bad_input(self, fuzz, command):
        assert fuzz(*command("pass", before="sys.exit(1)")).exit_code == 2
        assert fuzz("--command", "no-such-program").exit_code == 2
