"""Small imitations of exports that were once misread or refused."""

import shlex
from pathlib import Path

import pytest

from xcheck import allocate, check
from xcheck.api.tables import import_tables
from xcheck.formats.load import load_instance
from xcheck.model.errors import InputError

EXPORTS = Path(__file__).parent / "exports"


@pytest.mark.parametrize(
    ("folder", "art", "law", "conflict"),
    [
        ("times-ignored", "MW 09:00-10:00", "MW 09:00-10:00", True),
        ("arranged", "", "MW 09:00-10:00", False),
        ("placeholder-time", "", "", False),
        ("bare-hour-range", "M 15:00-18:00", "M 11:00-12:00", False),
        ("section-lookalike", "M 09:00-10:00", "T 09:00-10:00", False),
        ("two-meetings-one-cell", "MW 09:00-09:50, F 14:00-14:50", "F 14:00-14:50", True),
        ("day-flags", "MW 09:00-09:50", "TR 09:00-09:50", False),
        ("second-meeting", "S 09:00-10:00, M 14:00-15:00", "M 14:00-15:00", True),
        ("pattern-cell", "MW 13:00-14:00", "MW 13:30-14:30", True),
        ("half-term", "MW 09:00-10:00", "MW 09:00-10:00", False),
        ("blank-heading", "", "", False),
        ("long-format", "", "", False),
        ("form-grid", "", "", False),
    ],
)
def test_times_and_ratings(times, folder, art, law, conflict):
    instance = load_instance(EXPORTS / folder)
    assert times(instance) == {"art": art, "law": law}
    assert instance.conflicting_pairs() == [(0, 1)] * conflict
    assert [student.utilities for student in instance.students] == [(3, 2)]


@pytest.mark.parametrize(
    ("folder", "verdict"),
    [("half-term", "holds"), ("day-flags", "holds"), ("second-meeting", "fails")],
)
def test_verdicts(folder, verdict):
    path = EXPORTS / folder
    assert check(path, path / "allocation.csv", "feasible").verdict == verdict


def test_seats_under_cap():
    assert load_instance(EXPORTS / "cap-ignored").courses[0].seats == 30


def test_sections_are_kept_apart_and_share_a_rating(times):
    instance = load_instance(EXPORTS / "sections-merged")
    assert times(instance) == {"art-01": "M 09:00-10:00", "art-02": "T 09:00-10:00"}
    assert (instance.conflicting_pairs(), instance.students[0].utilities) == ([(0, 1)], (1, 1))


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("ranks", "look like ranks"),
        ("blank-heading", "column 1, with no heading"),
        ("section-lookalike", "ignored: 'Section Info'"),
        ("first-student-lists-courses.json", "sees only 'x'; xcheck also reads 'y'"),
    ],
)
def test_warnings(name, warning):
    assert any(warning in one for one in allocate(EXPORTS / name).warnings)


def test_each_gets_their_first_choice():
    files = (EXPORTS / "ranks" / name for name in ("courses.csv", "students.csv"))
    for instance in (import_tables(*files, ranks=True).instance, EXPORTS / "choice-columns"):
        assert [one.utilities for one in load_instance(instance).students] == [(2, 1), (1, 2)]


def test_the_way_to_round_works(tmp_path):
    with pytest.raises(InputError, match="xcheck import --instance") as caught:
        load_instance(EXPORTS / "float-utilities" / "instance.json")
    *_, path, _, decimals, _, out = shlex.split(str(caught.value))
    import_tables(path, out=tmp_path / out, round=int(decimals))
    assert load_instance(tmp_path / out).students[0].utilities == (333333, 666667)


@pytest.mark.parametrize("roster", [EXPORTS / "roster" / "by_course.json", {"law": []}])
def test_a_roster_is_recognised(roster):
    with pytest.raises(InputError, match="seems to be keyed by course"):
        check(EXPORTS / "roster", roster)
