"""The maximin share."""

from xcheck.model.allocation import Bundle
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    Formula,
    Sum,
    all_of,
    any_of,
)
from xcheck.properties.terms import Terms


def mms(t: Terms, i: int, own: Bundle, _: Bundle) -> Formula:
    count = t.part.copies or len(t.students)
    story = f"could split the seats so that every one of {count} bundles is worth at least "
    story += "{value}{bundles}"
    return all_of(
        any_of(Sum(i, own) >= Sum(i, bundle, story, split) for bundle in split)
        for split in t.splits(i)
    )


MMS = Property(
    "mms",
    "each has as much as the worst bundle of their best split into n",
    Each.STUDENT,
    mms,
    takes_factor=True,
    takes_copies=True,
    allows_chores=True,
)
