"""Envy of students and of the charity, tested on many allocations at once."""

from collections.abc import Callable, Iterator

import numpy as np

from xcheck.engines.brute.enumeration import Flags, Integers
from xcheck.engines.brute.space import Space
from xcheck.engines.brute.tables import Tables
from xcheck.model.conflicts import mask_of
from xcheck.model.part import Part

# From one student's tables, their bundles and each other student's, all the conditions on them.
Rule = Callable[[Space, Part, Tables, Integers, Integers], Iterator[Flags]]


def no_envy(rule: Rule, space: Space, rows: Integers, part: Part) -> Flags:
    fine = np.ones(len(rows), dtype=bool)
    for i, tables in enumerate(space.tables):
        for met in rule(space, part, tables, rows[:, i, None], np.delete(rows, i, axis=1)):
            fine &= met.all(axis=1)
    return fine


def _ef(space: Space, part: Part, t: Tables, mine: Integers, theirs: Integers) -> Iterator[Flags]:
    yield space.reaches(t.total[mine], part, (t.best + t.chores)[theirs])


def _ef1(space: Space, part: Part, t: Tables, mine: Integers, theirs: Integers) -> Iterator[Flags]:
    """Each feasible subset goes without its best course, or else one's own hardest chore goes."""
    own = t.total[mine]
    met = space.reaches(own, part, (t.best_less_top + t.chores)[theirs])
    if min(t.worth, default=0) < 0:
        met |= space.reaches(own + t.hardest_chore[mine], part, (t.best + t.chores)[theirs])
    yield met


def _fef1(space: Space, part: Part, t: Tables, mine: Integers, theirs: Integers) -> Iterator[Flags]:
    due = t.best_without_one(range(len(t.worth)), np.minimum, t.best)
    yield space.reaches(t.total[mine], part, due[theirs])


def _ef1_classic(
    space: Space, part: Part, t: Tables, mine: Integers, theirs: Integers
) -> Iterator[Flags]:
    yield space.reaches(t.total[mine], part, (t.total - t.top)[theirs])


def _up_to_any(least: int) -> Rule:
    """Every course of the other bundle that is worth `least` or more may go, and every chore."""

    def rule(
        space: Space, part: Part, t: Tables, mine: Integers, theirs: Integers
    ) -> Iterator[Flags]:
        goods = [course for course, utility in enumerate(t.worth) if utility >= least]
        due = t.best_without_one(goods, np.maximum, 0 * t.best) + t.chores
        yield (theirs & mask_of(goods) == 0) | space.reaches(t.total[mine], part, due[theirs])
        for chore, utility in enumerate(t.worth):
            if utility < 0:
                met = space.reaches(t.total[mine] - utility, part, (t.best + t.chores)[theirs])
                yield (mine >> chore & 1 == 0) | met

    return rule


RULES: dict[str, Rule] = {
    "ef": _ef,
    "ef1": _ef1,
    "fef1": _fef1,
    "ef1-classic": _ef1_classic,
    "efx": _up_to_any(0),
    "efx-positive": _up_to_any(1),
}


def no_envy_of_charity(space: Space, rows: Integers, part: Part) -> Flags:
    fine, charity = np.ones(len(rows), dtype=bool), space.charity(rows)
    for i, tables in enumerate(space.tables):
        pool = charity | rows[:, i] if part.name == "stable" else charity
        fine &= space.reaches(tables.total[rows[:, i]], part, tables.best[pool])
    return fine
