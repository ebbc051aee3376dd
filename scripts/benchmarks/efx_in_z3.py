"""The script that a researcher would write: is there always a complete EFX allocation?"""

import sys
from functools import cache
from itertools import pairwise, permutations, product

import z3

students, courses = map(int, sys.argv[1:])
utilities = [z3.RealVector(f"u{i}", courses) for i in range(students)]
solver = z3.SolverFor("QF_LRA")
solver.add(*(one >= 0 for row in utilities for one in row))
solver.add(*(less <= more for less, more in pairwise(utilities[0])))


@cache
def worth(i: int, bundle: frozenset[int]) -> z3.ArithRef:
    return z3.Sum([utilities[i][j] for j in sorted(bundle)]) if bundle else z3.RealVal(0)


for owners in product(range(students), repeat=courses):
    bundles = [frozenset(j for j in range(courses) if owners[j] == i) for i in range(students)]
    envies = [
        worth(i, bundles[i]) < worth(i, bundles[h] - {dropped})
        for i, h in permutations(range(students), 2)
        for dropped in bundles[h]
    ]
    solver.add(z3.Or(envies))
print(solver.check())
