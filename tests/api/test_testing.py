"""The strategy and the assertion for the user's own tests."""

import pytest
from hypothesis import HealthCheck, find, given, settings

import xcheck

QUICK = settings(
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
ONE_COURSE = {"courses": [{"id": "a", "utility": 3}], "students": [{"id": "s1"}]}


@QUICK
@given(xcheck.instances(students=2, courses="2..4", cap=(1, 2), graph="weekly", forbidden=True))
def test_the_strategy_draws_the_plain_form_within_the_family(instance):
    assert instance == xcheck.plain_form(xcheck.load_instance(instance))
    assert len(instance["students"]) == 2
    assert 2 <= len(instance["courses"]) <= 4
    assert {student["cap"] for student in instance["students"]} <= {1, 2}
    xcheck.assert_fair(instance, xcheck.allocate(instance).allocation)


def test_the_strategy_shrinks():
    small = find(xcheck.instances(), lambda one: one["conflicts"], settings=QUICK)
    assert (len(small["students"]), len(small["courses"])) == (1, 2)


def test_the_assertion_explains_its_witness():
    with pytest.raises(AssertionError) as caught:
        xcheck.assert_fair(ONE_COURSE, {})
    lines = str(caught.value).splitlines()
    assert lines[0] == "s1 holds {} = 0, but from the unallocated seats could take {a} = 3."
    assert "Utilities" in lines
    xcheck.assert_fair(ONE_COURSE, {}, "ef1")


def test_the_assertion_fails_when_a_check_was_not_made():
    with pytest.raises(AssertionError, match=r"(?s)ZeroDivisionError.*unknown"):
        xcheck.assert_fair(ONE_COURSE, {"s1": ["a"]}, lambda instance, allocation: 1 / 0)


def test_generate_repeats_for_a_seed():
    assert xcheck.generate(4, courses=6) == xcheck.generate(4, courses=6)
    assert xcheck.generate(4, courses=6) != xcheck.generate(5, courses=6)
