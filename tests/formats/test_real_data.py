import dataclasses
import json
from itertools import combinations
from pathlib import Path

import networkx
import pytest

from xcheck.api.tables import import_tables
from xcheck.formats.load import load_instance

DATA = Path(__file__).parents[2].parent / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the data in ../shared is absent")


@pytest.fixture(scope="module")
def umass():
    return load_instance(DATA / "umass")


def test_umass_size(umass):
    assert (len(umass.students), len(umass.courses)) == (730, 96)
    assert len({course.section_of for course in umass.courses}) == 65
    assert sum(course.seats for course in umass.courses) == 7389
    assert {student.cap for student in umass.students} == set(range(1, 8))


def by_time(instance):
    courses = tuple(dataclasses.replace(course, section_of=None) for course in instance.courses)
    return dataclasses.replace(instance, courses=courses)


def test_umass_conflicts(umass):
    assert len(by_time(umass).conflicting_pairs()) == 454
    assert len(umass.conflicting_pairs()) == 555


def test_umass_times_have_a_chordless_cycle(umass):
    cycle = [umass.course_index[name] for name in ("209-02", "309-01", "301-17", "309-02")]
    conflicts = by_time(umass).conflicts
    edges = [(a, b) for a, b in combinations(range(4), 2) if conflicts[cycle[a]] >> cycle[b] & 1]
    assert edges == [(0, 1), (0, 3), (1, 2), (2, 3)]


def test_umass_is_no_interval_graph_with_its_sections_either(umass):
    # Two courses of the cycle above are sections of one course, which gives it a chord.
    assert not networkx.is_chordal(networkx.Graph(umass.conflicting_pairs()))
    assert not umass.has_interval_conflicts


def test_ariel():
    ariel = load_instance(DATA / "ariel" / "ariel_5783_input.json")
    assert (len(ariel.students), len(ariel.courses)) == (26, 23)
    assert len(ariel.conflicting_pairs()) == 6
    assert not any(course.spans() for course in ariel.courses)
    assert sum(len(student.forbidden) for student in ariel.students) == 272


def test_courses_that_an_ariel_student_does_not_list_are_worth_nothing():
    path = DATA / "ariel" / "ariel_5783_input.json"
    ariel, valuations = load_instance(path), json.loads(path.read_text())["valuations"]
    assert sum(len(listed) == 17 for listed in valuations.values()) == 4
    for student in ariel.students:
        listed = valuations[student.id]
        assert student.utilities == tuple(listed.get(course.id, 0) for course in ariel.courses)


def test_the_registrars_own_workbook(umass):
    files = (DATA / "umass" / name for name in ("registrar.xlsx", "students.csv"))
    imported = import_tables(*files).instance
    bare = [dataclasses.replace(one, credits=None, category=None) for one in imported.courses]
    assert (tuple(bare), imported.students) == (umass.courses, umass.students)
    assert {one.credits for one in imported.courses} == {2, 3, 4}
    assert {one.category for one in imported.courses} == {"UGRD", "L500", "L600"}
