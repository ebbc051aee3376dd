"""Code that symbolic numbers cannot follow is `unknown`, and ordinary code is proved."""

import os
import re
import sys
import textwrap

import pytest

import xcheck
from xcheck import Verdict

# Set this to try the same cases in another interpreter.
PYTHON = os.environ.get("XCHECK_TEST_PYTHON")
SIZES = {"students": 1, "courses": 2, "cap": 1, "graph": "none", "python": PYTHON}
TEMPLATE = """\
{top}
def allocate(instance):
    utilities = instance["students"][0]["utilities"]
    a, b = utilities["a"], utilities["b"]
    wrong = False
{body}
    return {{"s1": [] if wrong else ["a" if a >= b else "b"]}}
"""


@pytest.fixture
def prove(script):
    def prove(body, top="", **options):
        named = set(re.findall(r"\b(\w+)\.\w", top + "\n" + body)) & sys.stdlib_module_names
        top = "".join(f"import {name}\n" for name in sorted(named)) + top
        script("mine.py", TEMPLATE.format(top=top, body=textwrap.indent(body, "    ")))
        return xcheck.prove("mine.py:allocate", **SIZES | options)

    return prove


def assert_blames(result, workdir, text, reason=""):
    lines = (workdir / "mine.py").read_text().splitlines()
    number = max(n for n, line in enumerate(lines, 1) if text in line)
    assert result.verdict is Verdict.UNKNOWN, result.statement
    assert any(f"mine.py:{number}:" in one and reason in one for one in result.undecided), (
        result.undecided
    )
    assert result.scope["open"] == ["students 1, courses 2, conflicts none, caps [1]"]


ESCAPES = {
    "int(a)": "int()",
    "float(a)": "float()",
    "{a: 1}": "hashed",
    "a in {1, 2}": "hashed",
    "a * b": "product",
    "a ** 2": "power",
    "a / (b + 1)": "division",
    "1 / (b + 1)": "division",
    "a / 3": "round",
    "a + 0.1": "round",
    "a // 2": "//",
    "a % 2": "%",
    "a & 1": "bit",
    "round(a)": "rounded",
    "str(a)": "text",
    "f'{a:5}'": "text",
    "'%d' % a": "",
    "repr(utilities)": "text",
    "json.dumps(utilities)": "part",
    "json.dumps(utilities, default=str)": "",
    "pickle.dumps(a)": "pickled",
    "struct.pack('q', a)": "index",
    "type(a)": "type()",
    "list(map(type, [a]))": "type()",
    "id(a)": "id()",
    "a is b": "`is`",
    "a is utilities['b']": "`is`",
    "([0] * 2000)[a]": "index",
    "range(a)": "index",
    "[0] * a": "multiplied",
    "math.sqrt(a)": "float()",
    "math.floor(a)": "rounded",
    "math.gcd(a, b)": "index",
    "math.fsum([a, b])": "float()",
    "statistics.mean([a, b])": "",
    "fractions.Fraction(a)": "",
    "decimal.Decimal(a)": "part",
    "a.bit_length()": "bit_length",
    "random.random()": "random",
    "random.Random().choice('ab')": "random",
    "collections.defaultdict(random.random)['a']": "random",
    "uuid.uuid4()": "random",
    "time.time()": "clock",
    "datetime.datetime.now()": "clock",
    "open(__file__).close()": "file",
    "sys.settrace(None)": "followed",
    "print(a, file=io.StringIO())": "text",
    "print({'0': 0}.get(str(a)))": "text",
}


@pytest.mark.parametrize("code", ESCAPES)
def test_an_escape_is_unknown_with_its_line_even_if_errors_are_caught(prove, workdir, code):
    result = prove(f"try:\n    {code}  # here\nexcept BaseException:\n    pass")
    assert_blames(result, workdir, "# here", ESCAPES[code])


@pytest.mark.skipif(PYTHON is not None, reason="that interpreter may lack NumPy")
@pytest.mark.parametrize(
    "code", ["np.array([a, b])", "np.int64(1) + a", "np.random.rand()", "RNG.random()"]
)
def test_numpy_is_an_escape(prove, workdir, code):
    result = prove(f"{code}  # here", "import numpy as np\nRNG = np.random.default_rng(0)")
    assert_blames(result, workdir, "# here")


@pytest.mark.parametrize(
    "body",
    [
        "wrong = a * (type(a) is int) == 777  # here",
        "wrong = a * {int: 1}.get(type(a), 0) == 777  # here",
        "wrong = str(a) == '777'  # here",
        "with contextlib.redirect_stdout(io.StringIO()) as out:\n"
        "    print(a)  # here\n"
        "wrong = out.getvalue() == '777\\n'",
        "print(text := str(a))  # here\nwrong = text == '777'",
    ],
)
def test_a_rare_fault_behind_an_escape_is_not_proved_away(prove, workdir, body):
    assert_blames(prove(body), workdir, "# here")


def test_a_real_counterexample_outranks_an_escape(prove):
    (finding,) = prove("wrong = int(a) * b > 3").findings
    a, b = finding.instance.students[0].utilities
    assert (finding.property, a * b > 3) == ("charity-ef", True)


STATE = {
    "counter": ("calls = 0", "global calls\ncalls += 1  # here\nwrong = calls > 10**6"),
    "toggle": ("flag = False", "global flag\nflag = not flag  # here"),
    "list": ("seen = []", "seen.append(1)  # here"),
    "memo": ("memo = {}", "memo.setdefault('order', a >= b)  # here"),
    "utility": ("memo = {}", "memo.setdefault('first', a)  # here"),
    "default": ("def note(seen=[]):\n    seen.append(1)  # here", "note()"),
    "attribute": ("", "allocate.calls = getattr(allocate, 'calls', 0) + 1  # here"),
    "class": ("class Tally:\n    calls = 0", "Tally.calls += 1  # here"),
    "object": ("class Tally:\n    n = 0\ntally = Tally()", "tally.n += 1  # here"),
    "iterator": ("ticks = itertools.count()", "next(ticks)  # here"),
    "generator": ("ticks = (n for n in range(10**9))", "next(ticks)  # here"),
    "deque": ("turns = collections.deque('abc')", "turns.rotate()  # here"),
    "closure": (
        "def make(n=0):\n    def tick():\n        nonlocal n\n        n += 1  # here\n"
        "    return tick\ntick = make()",
        "tick()",
    ),
    "singleton": (
        "@functools.lru_cache(None)\ndef books():\n    return []",
        "books().append(1)  # here",
    ),
}


@pytest.mark.parametrize("kind", STATE)
def test_state_kept_between_calls_is_unknown(prove, workdir, kind):
    top, body = STATE[kind]
    assert_blames(prove(body, top), workdir, "# here", "state is kept")


@pytest.mark.parametrize("where", ["top", "body"])
def test_state_in_another_module_is_seen(prove, script, where):
    script("books.py", "calls = []\ndef note():\n    calls.append(1)\n")
    top, body = ("import books", "") if where == "top" else ("", "import books\n")
    result = prove(body + "books.note()", top)
    assert result.undecided == (
        "state is kept between calls in `calls` at books.py:3: calls.append(1)",
    )


def test_state_in_an_installed_allocator_is_seen(script, workdir, monkeypatch):
    (workdir / "site-packages").mkdir()
    script("site-packages/theirs.py", TEMPLATE.format(top="seen = []", body="    seen.append(1)"))
    monkeypatch.setenv("PYTHONPATH", str(workdir / "site-packages"))
    assert "`seen` at theirs.py" in xcheck.prove("theirs:allocate", **SIZES).undecided[0]


def test_a_cache_that_ignores_the_utilities_is_not_proved(prove):
    top = (
        "@dataclasses.dataclass(frozen=True)\nclass Key:\n"
        "    a: int = dataclasses.field(compare=False)\n"
        "@functools.lru_cache(None)\ndef is_rare(key):\n    return key.a == 777"
    )
    assert prove("wrong = is_rare(Key(a))", top).verdict is Verdict.UNKNOWN


ORDINARY = [
    "sum([a, b]) - max(a, b) != min(a, b)",
    "sorted([a, b])[0] > sorted([(a, 'a'), (b, 'b')], reverse=True)[0][0]",
    "heapq.nsmallest(1, [a, b])[0] != -heapq.nlargest(2, [-a, -b])[0]",
    "bisect.bisect([0, 500], a) == 0",
    "abs(a - b) < 0",
    "3 * a - a * 2 != a or 0.5 * a + a / 2 != a or fractions.Fraction(1, 3) * a * 3 != a",
    "not -math.inf < a < float('inf') or (a > 0.5) != bool(a)",
    "copy.deepcopy(instance)['students'][0]['utilities']['a'] != copy.copy(a)",
    "not isinstance(a, int) or isinstance(a, (bool, float)) or isinstance(a / 2, numbers.Integral)",
    "a is None or any(one is not instance['students'] for one in []) or utilities is instance",
    "list(itertools.accumulate([a, b]))[-1] != functools.reduce(operator.add, [b, a])",
    "collections.Counter(utilities).most_common(1)[0][1] < a",
    "random.Random(1).random() > 1 or random.seed(1) or random.random() > 1",
]


def test_ordinary_code_is_proved(prove):
    result = prove("\n".join(f"wrong = wrong or {code}" for code in ORDINARY))
    assert result.verdict is Verdict.HOLDS, result.undecided or result.findings


def test_constants_classes_caches_imports_and_printing_are_proved(prove):
    top = (
        "logger = logging.getLogger(__name__)\nlogging.basicConfig(level=logging.DEBUG)\n"
        "TABLE = {'a': [1, 2.5], 'b': {3}}\nSide = enum.Enum('Side', 'LEFT RIGHT')\n"
        "@dataclasses.dataclass(order=True)\nclass Bid:\n    value: int\n    side: Side = None\n"
        "@functools.lru_cache(8)\ndef subsets(ids):\n"
        "    return list(itertools.combinations(ids, 1))"
    )
    body = (
        "import colorsys\nbid = max(Bid(a), Bid(b + 0), key=lambda one: one.value)\n"
        "print('best', bid, f'{a} of {sum(utilities.values())}',\n      file=sys.stderr)\n"
        "logger.debug('%s and %s', a, b)\n"
        "wrong = len(subsets(tuple(utilities))) != len(TABLE) or bid.side is Side.LEFT"
    )
    result = prove(body, top)
    assert result.verdict is Verdict.HOLDS, result.undecided or result.findings


@pytest.mark.parametrize(
    ("test", "utilities"),
    [
        ("isinstance(a, int) and a == 777", (777, 0)),
        ("776.5 < a < 777.5", (777, 0)),
        ("a / 4 == 194.25 and abs(b - a) == 0", (777, 777)),
        ("heapq.nsmallest(1, [a, b]) == [777]", (777, 777)),
    ],
)
def test_a_rare_fault_in_ordinary_code_is_found(prove, test, utilities):
    (finding,) = prove(f"wrong = {test}").findings
    assert finding.instance.students[0].utilities == utilities
