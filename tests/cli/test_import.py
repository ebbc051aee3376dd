import json
import os
import shlex

import pytest

COURSES = "Course,Section,Days,Time,Max Enrl,Room\nart,1,M,9-10am,30,A\nlaw,1,M,9:30-11am,12,B\n"
IMPORT = "import --courses timetable.csv --students survey.csv"


@pytest.fixture(autouse=True)
def tables(workdir):
    (workdir / "timetable.csv").write_text(COURSES)
    (workdir / "survey.csv").write_text("Email,Keen? [art],Keen? [law]\nu,5,3\n")


def test_it_says_how_it_read_each_column(cli):
    result = cli(*IMPORT.split(), "--out", "campus.json")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert {"Max Enrl seats", "Room ignored", "Keen? [art] rating of art-1"} <= {*lines}
    assert "2 sections of 2 courses, 42 seats, 1 conflicting pair" in lines
    assert json.loads(cli("allocate", "campus.json", "--json").stdout)["allocation"] == {
        "u": ["art-1"]
    }


def test_json_has_the_counts_and_the_warnings(cli):
    report = json.loads(cli(*IMPORT.split(), "--json").stdout)
    assert (report["sections"], report["seats"], report["conflicts"]) == (2, 42, 1)
    assert report["warnings"] == ["timetable.csv: columns that were ignored: 'Room'."]


@pytest.mark.parametrize("out", ["timetable.csv", "./survey.csv", "link.json", "other.xlsx"])
def test_it_never_overwrites_a_table(cli, workdir, out):
    os.link("timetable.csv", "link.json")
    before = {path: path.read_bytes() for path in workdir.iterdir()}
    assert cli(*IMPORT.split(), "--out", out).exit_code == 2
    assert {path: path.read_bytes() for path in workdir.iterdir()} == before


def test_the_command_in_a_folders_refusal_works(cli, workdir):
    (workdir / "courses.csv").write_text("course,Open Places\nart,30\n")
    (workdir / "students.csv").write_text("student,art\nu,1\n")
    message = cli("allocate", ".").stderr
    assert "--column 'seats=Open Places'" in message
    words = shlex.split(message.partition(": xcheck ")[2])
    assert "30 seats" in cli(*words, "--column", "seats=Open Places").stdout
