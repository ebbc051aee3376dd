import csv
import io
import json
import pickle

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from xcheck.formats.allocations import MalformedAllocation, allocation_from_json, save_allocation
from xcheck.formats.load import load_allocation, load_instance
from xcheck.model.allocation import named
from xcheck.model.errors import InputError


def instance_of(students, courses):
    return load_instance(
        {"courses": [{"id": one} for one in courses], "students": [{"id": one} for one in students]}
    )


def test_bundles_are_sorted_and_keep_repeats(small):
    assert allocation_from_json({"s2": ("b", "a", "b")}, small) == ((), (0, 1, 1))
    assert allocation_from_json({"s1": {"b", "a"}, "s2": frozenset()}, small) == ((0, 1), ())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "wrong type"),
        ([["a"]], "wrong type"),
        ({"s1": "a"}, "wrong type"),
        ({"s1": [["a"]]}, "wrong type"),
        ({"s1": [0]}, "wrong type"),
        ({0: []}, "wrong type"),
        ({"s3": []}, "unknown student"),
        ({"s1": ["a", "z"]}, "unknown course"),
    ],
)
def test_malformed(small, data, cause):
    with pytest.raises(MalformedAllocation) as caught:
        allocation_from_json(data, small)
    assert pickle.loads(pickle.dumps(caught.value)).cause == cause


@pytest.mark.parametrize("wrapper", [{"verdict": "holds"}, {"kind": "violation", "instance": {}}])
def test_results_and_findings_stand_for_their_allocation(small, write, wrapper):
    path = write("result.json", json.dumps({**wrapper, "allocation": {"s2": ["a"]}}))
    assert load_allocation(path, small) == ((), (0,))
    with pytest.raises(InputError, match="has no allocation"):
        load_allocation({**wrapper, "allocation": None}, small)


def test_students_named_like_the_keys_of_a_result():
    instance = instance_of(["allocation", "verdict", "kind", "instance"], "a")
    data = {student.id: ["a"] for student in instance.students}
    assert load_allocation(data, instance) == ((0,),) * 4
    assert load_allocation({"verdict": "fails", "allocation": data}, instance) == ((0,),) * 4


@pytest.mark.parametrize(
    "text",
    [
        "Enrolment\n\nName;Student ID;Course\nx; S1 ;b\ny;s2;\nx;s1;a\n",
        'student,courses\ns1,"b, a"',
    ],
)
def test_a_registrars_csv(small, write, text):
    assert load_allocation(write("held.csv", text.encode("utf-16")), small) == ((0, 1), ())


def test_csv_errors_name_the_cell(small, write):
    with pytest.raises(InputError, match=r"held\.csv: row 2, column 2 .*unknown course 'z'"):
        load_allocation(write("held.csv", "student,course\ns1,z\n"), small)


def test_no_column_of_courses_is_dropped_in_silence(small, write, caplog):
    with pytest.raises(InputError, match=r"column 3 .*a second column of courses"):
        load_allocation(write("held.csv", "student,course,Course 2\ns1,a,b\n"), small)
    load_allocation(write("held.csv", "student,course,elective\ns1,a,b\n"), small)
    assert "held.csv: columns that were ignored: 'elective'" in caplog.text


def test_other_extensions_are_refused(small, tmp_path):
    with pytest.raises(InputError, match=r"\.json or \.csv"):
        save_allocation(tmp_path / "out.xlsx", small, {})


IDS = st.text("=+-@'\",;| \t\r\n\ufeff\x1a`aAé0", min_size=1, max_size=5).filter(str.strip)


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(st.lists(IDS, min_size=1, max_size=5, unique=True), st.sampled_from(["csv", "json"]))
@example(["=SUM(A1)", "'=SUM(A1)", "student", "course", "007", 'a" ,b', "```"], "csv")
def test_saved_ids_are_no_formulas_and_read_back(tmp_path_factory, ids, extension):
    instance = instance_of(ids, ids)
    allocation = tuple(tuple(range(i, len(ids))) if i != 1 else () for i in range(len(ids)))
    path = tmp_path_factory.getbasetemp() / f"saved.{extension}"
    save_allocation(path, instance, named(instance, allocation))
    assert load_allocation(path, instance) == allocation
    if extension == "csv":
        rows = csv.reader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline=""))
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row)
