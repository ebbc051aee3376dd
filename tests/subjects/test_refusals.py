"""Code that cannot be loaded or started is bad input, not a finding."""

import pytest


def assert_refused(result, workdir, reason):
    assert result.exit_code == 2
    assert reason in result.stderr
    assert "Traceback" not in result.stderr
    assert not list(workdir.glob("findings/*.json"))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("def allocate(instance:", "SyntaxError"),
        ("import absent_module", "No module named 'absent_module' (at mine.py:1)"),
        ("\n1 / 0", "ZeroDivisionError: division by zero (at mine.py:2)"),
        ("import sys; sys.exit(0)", "SystemExit"),
        ("import os; print('no licence'); os._exit(7)", "code 7. Its last output: no licence"),
        ("input()", "EOFError"),
        ("def other(instance): pass", "no attribute 'allocate'"),
        ("allocate = 3", "not a function"),
        ("def allocate(students, courses): pass", "it must take (instance)"),
    ],
)
def test_a_file_that_does_not_load(fuzz, script, workdir, text, reason):
    script("mine.py", text)
    assert_refused(fuzz("--allocator", "mine.py:allocate"), workdir, reason)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["--allocator", "absent.py:f"], "absent.py: cannot read it"),
        (["--allocator", "absent_module:f"], "No module named 'absent_module'"),
        (["--allocator", "mine.py"], "name the function too"),
        (["--allocator", "mine.py:"], "names no function"),
        (["--allocator", "gredy"], "did you mean 'greedy'"),
        (["--allocator", "mine.py:f", "--python", "./absent"], "no such program"),
        (["--allocator", "mine.py:f", "--python", "false"], "exited with code 1"),
        (["--allocator", "greedy", "--python", "false"], "--python needs a Python function"),
        (["--allocator", "mine.py:f", "--command", "cat"], "not both"),
        (["--allocator", "mine.py:f", "--timeout", "0"], "--timeout must be above 0"),
        (["--mwis", "mine.py:f"], "it must take (instance, student_id)"),
        (["--property", "mine.py:f"], "it must take (instance, allocation)"),
        (["--command", "./absent"], "No such file"),
        (["--command", "./mine.py"], "Permission denied"),
        (["--command", " "], "--command is empty"),
        (["--command", "sh 'open"], "No closing quotation"),
        (["--command", "''"], "cannot be started"),
        (["--command", "sh absent.sh"], "before it read an instance. Its last output: sh"),
        (["--command", "echo {}"], "before it read an instance"),
        (["--command", "false", "--workers", "2"], "before it read an instance"),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_options_that_name_nothing_to_run(fuzz, script, workdir, words, reason):
    script("mine.py", "def f(instance): return {}")
    assert_refused(fuzz(*words), workdir, reason)


def test_code_that_loads_only_once_keeps_its_finding(fuzz, script):
    script(
        "once.py",
        """
        import os
        open("lock", "x")
        def allocate(instance):
            os._exit(1)
        """,
    )
    result = fuzz("--allocator", "once.py:allocate")
    assert (result.exit_code, result.data["findings"][0]["kind"]) == (1, "crash")
    assert "could not be started again" in result.data["undecided"][0]
