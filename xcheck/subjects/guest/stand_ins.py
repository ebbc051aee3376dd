"""The plain form with a stand-in for each value that a proof must vary, or see to be unread."""

from __future__ import annotations

import copy
import itertools
import operator
from collections.abc import Callable, Iterator, KeysView, Mapping
from functools import lru_cache
from typing import Any

from .labels import Label, name_of
from .path import Path
from .symbolic import is_symbolic, plain, unknowns_of

# The keys that a course may lack, and what a look for one reads.
OPTIONAL_KEYS = {
    "start": "absence of times",
    "end": "absence of times",
    "meetings": "meetings",
    "section_of": "sections",
}
_SLOTS = 64  # a set of a few ids has a table no larger


class CourseEntry(dict):  # type: ignore[type-arg]
    """Notes each look for a key that another file's course might have, or lack."""

    __slots__ = ("_is_listed", "_path")

    def __init__(self, items: Any, path: Path) -> None:
        dict.__init__(self, items)
        self._path, self._is_listed = path, False

    def _look_for(self, key: object) -> None:
        if type(key) is str and key in OPTIONAL_KEYS:
            self._path.read(OPTIONAL_KEYS[key])

    def __getitem__(self, key: Any) -> Any:
        is_fixed = key in ("start", "end") or self._is_listed
        if not is_fixed or not dict.__contains__(self, key):
            self._look_for(key)
        return dict.__getitem__(self, key)

    def __bool__(self) -> bool:
        return True

    def keys(self) -> Any:
        """This is how `dict` and `**` make a copy, whose use cannot be watched."""
        self._is_listed = True
        self._path.read("a copy")
        return dict.keys(self)

    def __copy__(self) -> CourseEntry:
        return CourseEntry(dict.items(self), self._path)

    copy = __copy__

    def __deepcopy__(self, memo: Any) -> CourseEntry:
        return CourseEntry(copy.deepcopy(list(dict.items(self)), memo), self._path)


def _by_key(name: str) -> Any:
    def method(self: CourseEntry, key: object, *default: Any) -> Any:
        self._look_for(key)
        return getattr(dict, name)(self, key, *default)

    return method


def _as_a_whole(name: str) -> Any:
    def method(self: CourseEntry, *others: Any) -> Any:
        self.keys()
        self._look_for("section_of")
        self._path.read("keys")
        return getattr(dict, name)(self, *others)

    return method


for _name in ("get", "pop", "setdefault", "__contains__"):
    setattr(CourseEntry, _name, _by_key(_name))
for _name in ("items", "values", "popitem", "__iter__", "__reversed__", "__len__"):
    setattr(CourseEntry, _name, _as_a_whole(_name))


class Unread:
    """One of many possible values. Any use of it is noted."""

    __slots__ = ("_aspect", "_is_stand_in", "_path", "_value")

    def __init__(self, value: object, aspect: str, path: Path) -> None:
        self._value, self._aspect, self._path, self._is_stand_in = value, aspect, path, True

    def __deepcopy__(self, memo: object) -> Unread:
        return self

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(_read(self))

    def __getattr__(self, name: str) -> Any:
        return getattr(_read(self), name)


def _read(value: Any) -> Any:
    if type(value) is not Unread:
        return plain(value)
    value._path.read(value._aspect)
    return value._value


def _reading(operation: Callable[..., Any], order: int = 1) -> Any:
    return lambda *operands: operation(*map(_read, operands[::order]))


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "lshift"):
    setattr(Unread, f"__{_name}__", _reading(getattr(operator, _name)))
    setattr(Unread, f"__r{_name}__", _reading(getattr(operator, _name), -1))
for _name in ("lt", "le", "eq", "ge", "gt", "neg", "abs", "index", "getitem", "contains"):
    setattr(Unread, f"__{_name}__", _reading(getattr(operator, _name)))
for _function in (bool, hash, len, iter, int, float, round, str, repr, format, divmod):
    setattr(Unread, f"__{_function.__name__}__", _reading(_function))


def ids_of(instance: dict[str, Any]) -> dict[str, list[str]]:
    return {kind: [one["id"] for one in instance[kind + "s"]] for kind in ("course", "student")}


def rebuilt(arguments: list[Any], text: Callable[[str, str], Any]) -> list[Any]:
    """A copy of an instance, and perhaps an allocation, with `text(kind, id)` for each id."""

    def courses(ids: list[str]) -> list[Any]:
        return [text("course", one) for one in ids]

    instance = dict(arguments[0])
    instance["conflicts"] = list(map(courses, instance["conflicts"]))
    instance["courses"] = [dict(one, id=text("course", one["id"])) for one in instance["courses"]]
    for course in instance["courses"]:
        for key, kind in (("section_of", "section"), ("category", "category")):
            if course.get(key) is not None:
                course[key] = text(kind, course[key])
        if "meetings" in course:
            course["meetings"] = list(map(dict, course["meetings"]))
    students = instance["students"] = list(map(dict, instance["students"]))
    for one in students:
        one["id"], one["forbidden"] = text("student", one["id"]), courses(one["forbidden"])
        for key, kind in (("utilities", "course"), ("category_caps", "category")):
            if key in one:
                one[key] = {text(kind, id_): value for id_, value in one[key].items()}
    held = [{text("student", i): courses(ids) for i, ids in one.items()} for one in arguments[1:]]
    return [instance, *held]


def stand_ins(
    arguments: list[Any], layout: dict[str, Any], path: Path, hashes: Mapping[str, int]
) -> list[Any]:
    """`layout` gives the numbers of the unknowns, and `hashes` those that differ from a name's."""
    unknowns, ids = unknowns_of(path), ids_of(arguments[0])

    @lru_cache(maxsize=None)  # noqa: UP033
    def label(kind: str, name: str) -> Label:
        position = ids[kind].index(name) if kind in ids else 0
        ranks = layout.get(f"order of {kind} ids")
        one = Label(name, kind, path, position, unknowns[ranks[position]] if ranks else None)
        one._hash = hashes.get(name, one._hash)
        return one

    given = rebuilt(arguments, label)
    instance, times = given[0], layout.get("times")
    for student, row in zip(instance["students"], layout["utilities"]):  # noqa: B905
        student["utilities"] = {one: unknowns[row[j]] for j, one in enumerate(student["utilities"])}
    for j, course in enumerate(instance["courses"]):
        if "meetings" in course:
            course["meetings"] = Unread(course["meetings"], "meetings", path)
        for side, key in enumerate(("start", "end") if "start" in course else ()):
            course[key] = unknowns[times[j][side]] if times else Unread(course[key], "times", path)
        instance["courses"][j] = CourseEntry(course, path)
    return given


def answer_of(value: Any, written: list[str], depth: int = 3) -> Any:
    """With names for labels. Text that the code wrote itself is added to `written`."""
    if type(value) is Label:
        return name_of(value)
    if is_symbolic(value):
        return value._escaped("a utility is returned (return True or False)")
    if isinstance(value, str):
        written.append(value)
    elif depth and isinstance(value, Mapping):
        items = value.items()
        return {answer_of(k, written, 0): answer_of(one, written, depth - 1) for k, one in items}
    elif depth and isinstance(value, (list, tuple, set, frozenset, KeysView)):
        return [answer_of(one, written, depth - 1) for one in value]
    elif depth and hasattr(value, "__array_interface__"):
        return answer_of(value.tolist(), written, depth - 1)
    return value


@lru_cache(maxsize=None)  # noqa: UP033
def name_for_slot(name: str, slot: int) -> str:
    """A name in the same alphabetical place, which a small set keeps in this slot."""
    names = (f"{name}-{number}" for number in itertools.count())
    return next(one for one in names if hash(one) % _SLOTS == slot % _SLOTS)


def slot_orders(count: int) -> Iterator[tuple[int, ...]]:
    """Slots for so many ids: every order of up to four, else each rotation and its reverse.

    Last, one slot for all, so that the order of insertion decides.
    """
    if count <= 4:
        yield from itertools.permutations(range(count))
    else:
        for shift in range(count):
            yield tuple((shift + k) % count for k in range(count))
            yield tuple((shift - k) % count for k in range(count))
    if count > 1:
        yield (0,) * count
