"""An allocator in any language, through --command."""

import json

import pytest

ANSWER = "print(json.dumps({s: [c]}))"


def test_one_process_answers_every_instance(fuzz, command, workdir):
    result = fuzz(*command(ANSWER, before="open('starts', 'a').write('x')"), examples=40)
    assert (result.data["verdict"], result.data["comparisons"]) == ("holds", {"direct": 40})
    assert (workdir / "starts").read_text() == "x"


@pytest.mark.parametrize(
    "body",
    [
        f"print('thinking\\n[1, 2]\\n\\n' * 2000); {ANSWER}; print('done')",
        f"sys.stderr.write('x' * 300_000); os.write(1, b'\\xff{{\\n'); {ANSWER}",
        f"print('thinking'); time.sleep(0.15); {ANSWER}",
        f"{ANSWER}; break",
        "print(json.dumps({s: [c]}), end=''); break",
        "print(json.dumps({s: [c]}), end='\\r\\n')",
    ],
    ids=["chatter", "stderr", "a pause", "one answer each", "no line end", "CRLF"],
)
def test_harmless_habits(fuzz, command, body):
    result = fuzz(*command(body), examples=4)
    assert (result.data["verdict"], result.data["comparisons"]) == ("holds", {"direct": 4})


@pytest.mark.parametrize(
    ("body", "kind", "words"),
    [
        ("1 / 0", "crash", "ZeroDivisionError"),
        ("print('working'); time.sleep(0.2); 1 / 0", "crash", "ZeroDivisionError"),
        ("sys.exit(0)", "crash", "exited with code 0"),
        ("os.abort()", "crash", "killed by signal 6"),
        ("time.sleep(600)", "timeout", "flush its output"),
        ("sys.stdin.read()", "timeout", "answer each line as it comes"),
        ("while True: print('busy')", "timeout", "It last printed 'busy'"),
        ("print({s: [c]})", "malformed", "not a JSON object"),
        ("print(json.dumps([[c]]), end='\\n\\n')", "malformed", "[["),
        ("print('null'); input()", "malformed", "null"),
        ("print({s: [c]}); input()", "malformed", "not a JSON object"),
        ("print(json.dumps({s: [c]}, indent=1))", "malformed", "on one line"),
        ("print(json.dumps({s: ['nowhere']}))", "malformed", "unknown course"),
        ("print(json.dumps({s: c}))", "malformed", "must be a list"),
        ("""print('{"ann": ["a", "b"], "ann": []}')""", "malformed", "more than one bundle"),
        ("os.write(1, b'{}\\n{}\\n')", "malformed", "more than one JSON object"),
    ],
)
def test_each_misbehaviour_has_its_kind(cli, instance, command, body, kind, words):
    timeout = 0.5 if kind == "timeout" else 30
    result = cli("allocate", instance, *command(body), "--timeout", timeout, "--json")
    (finding,) = result.data["findings"]
    assert (result.exit_code, finding["kind"]) == (1, kind)
    assert words in finding["message"]


def test_the_run_goes_on_after_a_crash(cli, fuzz, command):
    options = command(f"assert len(instance['courses']) < 4; {ANSWER}")
    result = fuzz(*options, "--courses", "3..4")
    (finding,) = result.data["findings"]
    assert (finding["kind"], len(finding["instance"]["courses"])) == ("crash", 4)
    assert 0 < result.data["comparisons"]["direct"] < result.data["examples"] == 8
    assert cli("replay", finding["file"], *options).exit_code == 1


def test_slow_start_up_is_not_a_timeout(fuzz, command):
    result = fuzz(*command(ANSWER, before="time.sleep(1.3)"), "--timeout", 1)
    assert (result.data["verdict"], result.data["examples"]) == ("holds", 8)


def test_a_program_that_never_reads_is_no_pass(fuzz):
    assert fuzz("--command", "sleep 600", "--time", 0.3).exit_code == 3


def test_an_instance_larger_than_a_pipe_does_not_deadlock(cli, command, workdir):
    courses = [{"id": f"course {j}"} for j in range(100)]
    students = [{"id": f"student {i}"} for i in range(200)]
    (workdir / "big.json").write_text(json.dumps({"courses": courses, "students": students}))
    options = command(ANSWER, before="print('banner\\n' * 30_000)")
    result = cli("allocate", "big.json", *options, "--json")
    assert result.data["allocation"]["student 0"] == ["course 0"]


def test_a_shell_script_with_spaces_in_its_name(fuzz, script, workdir):
    script("my program", "#!/bin/sh\nwhile read -r line; do echo '{}'; done")
    (workdir / "my program").chmod(0o755)
    assert fuzz("--command", "'./my program'").data["comparisons"] == {"direct": 8}
