"""How much is left unallocated, whatever it is worth."""

from xcheck.model.allocation import Allocation, Bundle, charity
from xcheck.properties.definition import Each, Property
from xcheck.properties.feasibility import listed
from xcheck.properties.formulas import (
    TRUE,
    Breach,
    Formula,
)
from xcheck.properties.terms import Terms


def complete(t: Terms, allocation: Allocation) -> Formula:
    left = charity(t.instance, allocation)
    return Breach(f"Seats are left in {listed(t.instance, left)}", courses=left) if left else TRUE


def maximal(t: Terms, i: int, own: Bundle, left: Bundle) -> Formula:
    for course in t.limits(i).addable(own, left):
        student, extra = t.instance.students[i].id, t.instance.courses[course].id
        message = f"{student} holds {listed(t.instance, own)} and could add {extra}"
        return Breach(f"{message}, which has a seat left", i, (course,))
    return TRUE


COMPLETE = Property(
    "complete", "every seat is taken", Each.ALLOCATION, complete, allows_chores=True
)
MAXIMAL = Property(
    "maximal",
    "no one has room for an unallocated seat, even a worthless one",
    Each.STUDENT,
    maximal,
    allows_chores=True,
)
