"""How many one-operator faults in xcheck's own source plain `fuzz` notices."""

import ast
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

PACKAGE = Path(__file__).parents[2] / "xcheck"
FOLDERS = ("allocators", "properties", "engines")
# These word a verdict, read names, or find a program, and so decide nothing in `fuzz`.
LEFT_OUT = ("witness.py", "catalogue.py", "executable.py")
EXAMPLES = 1_200  # about as many as a default run
HANG_SECONDS = 300

_PAIRS = (
    (ast.Lt, ast.LtE),
    (ast.Gt, ast.GtE),
    (ast.Eq, ast.NotEq),
    (ast.In, ast.NotIn),
    (ast.Add, ast.Sub),
    (ast.And, ast.Or),
    ("min", "max"),
    ("any", "all"),
)
OTHER = dict(_PAIRS) | {second: first for first, second in _PAIRS}
# Shrinking is left out: it takes longer than noticing.
FUZZ = (
    "import xcheck.findings.shrink as shrink; shrink._MOST_TRIALS = 0; "
    "from xcheck.cli import main; main()"
)
ENDINGS = {1: "a violation", 3: "unknown", 4: "a disagreement"}


class Site(NamedTuple):
    file: Path
    number: int  # of the node, in the order of `ast.walk`


def mutants() -> Iterator[str]:
    """`MUTANTS` and `MUTANT_SEED` in the environment choose the sample."""
    size, seed = int(os.environ.get("MUTANTS", "70")), int(os.environ.get("MUTANT_SEED", "1"))
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(PACKAGE, Path(folder, "xcheck"))
        assert _ending(folder, seed) is None, "plain fuzz fails with no mutant"
        every, noticed = list(_sites(copy)), 0
        for site in Random(seed).sample(every, size):
            sound = site.file.read_text()
            faulty, change = _mutated(sound, site.number)
            site.file.write_text(faulty)
            ending = _ending(folder, seed)
            site.file.write_text(sound)
            noticed += ending is not None
            yield f"{ending or 'SURVIVED'}: {site.file.relative_to(copy)}:{change}"
    yield f"noticed {noticed} of {size}, drawn from {len(every):,}, in {EXAMPLES:,} examples each"


def _sites(package: Path) -> Iterator[Site]:
    for file in sorted(file for folder in FOLDERS for file in (package / folder).rglob("*.py")):
        nodes = () if file.name in LEFT_OUT else ast.walk(ast.parse(file.read_text()))
        yield from (Site(file, number) for number, node in enumerate(nodes) if _swap(node))


def _swap(node: ast.AST) -> bool:
    """Changes the node's operator, if it has one."""
    match node:
        case ast.Compare(ops=[first, *_]) if type(first) in OTHER:
            node.ops[0] = OTHER[type(first)]()
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in OTHER:
            node.op = OTHER[type(op)]()
        case ast.Call(func=ast.Name(id=name)) if name in OTHER:
            node.func.id = OTHER[name]
        case _:
            return False
    return True


def _mutated(source: str, number: int) -> tuple[str, str]:
    tree = ast.parse(source)
    node = list(ast.walk(tree))[number]
    before = ast.unparse(node)
    _swap(node)
    return ast.unparse(tree), f"{node.lineno}: {before[:60]}  ->  {ast.unparse(node)[:60]}"


def _ending(folder: str, seed: int) -> str | None:
    """How the run noticed, or None if it holds."""
    words = ["fuzz", "--seed", str(seed), "--examples", str(EXAMPLES), "--fail-fast", "--json"]
    try:
        run = subprocess.run(
            [sys.executable, "-B", "-c", FUZZ, *words],
            cwd=folder,  # the copy there is imported in place of the package
            capture_output=True,
            timeout=HANG_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return "a hang"
    return ENDINGS.get(run.returncode, "an error") if run.returncode else None
