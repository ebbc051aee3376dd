import io
import os
import subprocess
import sys

import pytest

from xcheck.formats import limits
from xcheck.formats.files import read_text, write_atomically
from xcheck.formats.load import is_finding_file, load_instance
from xcheck.model.errors import InputError


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def test_writing_makes_folders_and_leaves_one_ordinary_file(tmp_path, write):
    path = tmp_path / "new" / "out.json"
    for text in ("old", "é\r\n"):
        write_atomically(path, text)
    assert read_text(path) == "é\r\n"
    assert list(path.parent.iterdir()) == [path]
    assert path.stat().st_mode == write("ordinary", "").stat().st_mode


def test_system_errors_become_input_errors(tmp_path, write):
    with pytest.raises(InputError, match="absent: cannot read it: No such file"):
        read_text(tmp_path / "absent")
    for path in (tmp_path, write("file", "") / "out.json"):
        with pytest.raises(InputError, match="cannot write it"):
            write_atomically(path, "")


def test_standard_input_can_be_read_twice(monkeypatch):
    data = io.BytesIO('{"courses": [{"id": "a"}], "students": []}'.encode("utf-16"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(data))
    assert not is_finding_file("-")
    assert load_instance("-").courses[0].id == "a"


def test_file_size(write):
    path = write("huge.json", "")
    os.truncate(path, limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="the limit is 256 MiB"):
        read_text(path)


@pytest.mark.parametrize(
    ("courses", "students", "what"),
    [(20_001, 0, "courses"), (0, 200_001, "students"), (20_000, 20_001, "utilities")],
)
def test_counts_are_refused_before_anything_is_built(courses, students, what):
    with pytest.raises(InputError, match=f"too many {what}"):
        load_instance({"courses": [{}] * courses, "students": [{"utilities": {}}] * students})


def test_counts_in_csv(read_folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STUDENTS", 2)
    assert len(read_folder(students="student\n\ns1\n\ns2\n").students) == 2
    with pytest.raises(InputError, match=r"students\.csv: too many students"):
        read_folder(students="student\ns1\ns2\ns3")


def test_columns_in_csv(read_folder):
    assert read_folder(students="student" + "," * 16_383 + "\ns1").students  # a whole Excel row
    with pytest.raises(InputError, match="row 1: too many columns: the limit is 40,000"):
        read_folder(students="student" + ",x" * limits.MAX_COLUMNS)


@pytest.mark.skipif(sys.platform != "linux", reason="needs an enforced cap on address space")
def test_lack_of_memory_is_an_input_error(write):
    path = write("wide.json", "[" + "[]," * 5_000_000 + "[]]")
    result = run_python(f"""
import resource
from xcheck.formats.load import InputError, load_instance
resource.setrlimit(resource.RLIMIT_AS, (150 * 2**20,) * 2)
try:
    load_instance({str(path)!r})
except InputError as error:
    print(error)
""")
    assert result.stdout == f"{path}: too large for the memory available\n"


def test_reading_imports_nothing_heavy():
    modules = run_python("import sys, xcheck.formats.load; print(*sys.modules)").stdout.split()
    assert not {"numpy", "ortools", "pulp", "networkx", "hypothesis"} & set(modules)
