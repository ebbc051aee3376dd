"""Terminals, logs, pipes and signals, and names that could upset them."""

import json
import os
import re
import signal
from pathlib import Path
from xml.etree import ElementTree

import pytest

from xcheck.cli import main
from xcheck.reports.text import columns

NAMES = ["<script>", "R&D_50%", "[/bold]", "\x1b[2J\x07\n\u202e\ufffe", "算法" * 30, "long" * 40]
ENDLESS = ["fuzz", "--seed", 1, "--time", 600, "--property", "feasible", "--allocator"]


@pytest.fixture
def hostile(saved, finding):
    courses = [{"id": name, "utility": 1} for name in NAMES]
    instance = {"courses": courses, "students": [{"id": name, "cap": 2} for name in NAMES[:4]]}
    finding("kept/\x1b[2J.json", instance=instance, allocation={}, allocator=NAMES[3])
    saved("kept/\x1b[1m.json", {})
    saved("held.json", {NAMES[0]: NAMES})
    return saved("hostile.json", instance)


def test_help_imports_no_solver(spawn):
    process = spawn("fuzz", "--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    text, imports = process.communicate()
    assert (process.returncode, b"--examples" in text) == (0, True)
    assert b"click" in imports
    assert not re.search(rb"ortools|pulp|numpy|hypothesis|networkx|jinja2", imports)


@pytest.mark.parametrize("command", main.commands)
def test_every_command_has_help_that_fits(cli, command):
    result = cli(command, "-h")
    assert result.exit_code == 0
    assert max(map(len, result.stdout.splitlines())) <= 80


@pytest.mark.parametrize(
    "line",
    [
        "allocate hostile.json --trace",
        "check hostile.json held.json",
        "mwis hostile.json --student <script> --engine dp",
        "search hostile.json --engine cpsat",
        "show hostile.json",
        "replay kept",
    ],
)
def test_names_stay_text_within_80_columns(cli, hostile, line):
    result = cli(*line.split())
    assert "<script>" in result.stdout
    assert (result.stdout + result.stderr).replace("\n", "").isprintable()
    assert max(map(columns, result.stdout.splitlines())) <= 80


def test_names_stay_text_in_errors_and_in_junit(cli, hostile):
    cli("replay", "kept", "--junit", "report.xml")
    failure = ElementTree.parse("report.xml").find(".//failure")
    assert failure.get("message").startswith("<script> holds {}")
    assert r"kept/\x1b[2J.json" in failure.text
    for words in (["replay", "\x1b[2J<&"], ["fuzz", "\x1b[2J<&"]):
        assert r"\x1b[2J<&" in cli(*words, "--junit", "report.xml").stderr
        assert r"\x1b[2J<&" in ElementTree.parse("report.xml").find(".//error").text


def test_an_ascii_stream_takes_any_name(spawn, hostile):
    for encoding in ("ascii", "cp1252"):
        process = spawn("allocate", hostile, env={"PYTHONIOENCODING": encoding})
        text, errors = process.communicate()
        assert (process.returncode, errors) == (0, b"")
        assert text.splitlines()[-1].startswith(b"holds:")


def test_stdout_is_one_json_object_whatever_the_code_prints(spawn, star, lazy):
    process = spawn("allocate", star, "--allocator", lazy, "--property", "max-welfare", "--json")
    text, errors = process.communicate()
    assert (process.returncode, json.loads(text)["verdict"]) == (1, "fails")
    assert b"working" in errors


def test_a_file_and_the_report_do_not_share_standard_output(spawn, star):
    with open("page.html", "w") as page:
        assert spawn("allocate", star, "--html", "page.html", stdout=page).wait() == 2
    text, _ = spawn("show", star, "--latex", "/dev/stdout", "--json").communicate()
    assert "both write there" in json.loads(text)["error"]


def test_standard_input_is_an_instance(spawn, star):
    with open(star) as source:
        text, _ = spawn("allocate", "-", "--json", stdin=source).communicate()
    assert json.loads(text)["welfare"] == 7


@pytest.mark.parametrize(("words", "code"), [([], 0), (["--property", "ef"], 1), (["--bad"], 2)])
def test_a_closed_pipe_leaves_the_exit_code_alone(spawn, star, words, code):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn("allocate", star, "--json", *words, stdout=writer, stderr=writer)
    os.close(writer)
    assert process.wait() == code


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_report_that_cannot_be_printed_is_no_verdict(spawn, star):
    with open("/dev/full", "w") as full:
        process = spawn("allocate", star, "--json", stdout=full)
    assert process.communicate()[1].startswith(b"Error: standard output: cannot write it")
    assert process.returncode == 2


def test_a_terminal_gets_a_bar_and_sigterm_a_report(spawn, lazy):
    screen, terminal = os.openpty()
    process = spawn(*ENDLESS, lazy, "--time", 120, "--junit", "report.xml", stderr=terminal)
    os.close(terminal)
    shown = b""
    while not re.search(rb"\r\|.{30,90}\| \d+ s  [1-9][\d,]* examples", shown):
        shown += os.read(screen, 1000)  # raises if the run ends without a bar
    process.send_signal(signal.SIGTERM)
    text, _ = process.communicate()
    os.close(screen)
    assert (process.returncode, b"the run was interrupted" in text) == (3, True)
    assert ElementTree.parse("report.xml").getroot().get("errors") == "1"


def test_a_log_gets_plain_lines(cli, lazy, monkeypatch):
    monkeypatch.setattr("xcheck.cli.progress._LINE_EVERY", 0.005)
    result = cli(*ENDLESS, lazy, "--examples", 50)
    lines = result.stderr.removesuffix("\n").split("\n")
    assert all(re.fullmatch(r"\d+ s: (working|\d+ of 50 examples)", line) for line in lines)
