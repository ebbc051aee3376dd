"""Runs the code under test at one point, on symbolic utilities."""

from dataclasses import dataclass, field

from xcheck.formats.instance_writer import plain_form
from xcheck.judges.calls import as_allocation, as_truth, built_in_answer
from xcheck.model.allocation import Allocation, named
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance
from xcheck.model.linear import Constraint, Point
from xcheck.proofs.settled import Case, Stamps
from xcheck.subjects.conversation import Misbehaviour
from xcheck.subjects.function import Function, value_of
from xcheck.subjects.guest.symbolic import Path
from xcheck.subjects.hook import Hook
from xcheck.subjects.running import conversation
from xcheck.subjects.subject import Subject

_SLOWDOWN = 3  # two runs, and each instruction watched


@dataclass(slots=True)
class Trace:
    """Unless something escaped, every point that meets the constraints gives the same answers."""

    allocation: Allocation | None = None  # None if the allocator misbehaved
    suspect: bool = False  # something misbehaved, or a property of the user's was false
    constraints: list[Constraint] = field(default_factory=list)
    escapes: list[str] = field(default_factory=list)


def trace_allocator(case: Case, point: Point, plain: Instance) -> Trace:
    allocator, trace = case.subject.allocator, Trace()
    if isinstance(allocator, Hook):
        answer = as_allocation(_in_guest(allocator, case, point, [], trace), plain)
    else:
        path, name = Path(point, case.shape.box.high), str(allocator)
        answer = built_in_answer(name, plain, case.deadline)
        symbolic = case.shape.at(path.unknowns)  # type: ignore[arg-type]
        if built_in_answer(name, symbolic, case.deadline) != answer:
            path.escapes.append(f"{name} answers differently on symbolic utilities")
        trace.constraints, trace.escapes = path.constraints, path.escapes
    if isinstance(answer, Misbehaviour):
        trace.suspect = True
    else:
        trace.allocation = answer
    return trace


def trace_own_properties(case: Case, point: Point, allocation: Allocation, trace: Trace) -> None:
    for hook in case.subject.own_properties:
        answer = _in_guest(hook, case, point, [named(case.shape.instance, allocation)], trace)
        trace.suspect |= as_truth(answer) is not True


def imported_files(subject: Subject, deadline: Deadline) -> Stamps | None:
    files: Stamps = {}
    for hook in subject.hooks:
        try:
            stamps = guest_of(hook).ask({"stamps": True}, subject.timeout, deadline)
        except Undecided:
            return None
        if isinstance(stamps, Misbehaviour):
            return None
        files |= stamps
    return files


def guest_of(hook: Hook) -> Function:
    guest = conversation(hook)
    assert isinstance(guest, Function)
    return guest


def _in_guest(hook: Hook, case: Case, point: Point, more: list[object], trace: Trace) -> object:
    shape = case.shape
    request = {
        "arguments": [plain_form(shape.instance), *more],
        "unknowns": shape.unknowns,
        "point": point,
        "high": shape.box.high,
    }
    result = guest_of(hook).ask(
        {"symbolic": request}, _SLOWDOWN * case.subject.timeout, case.deadline
    )
    if isinstance(result, Misbehaviour):
        trace.escapes.append(f"on symbolic utilities, {hook.label} {result.story.rstrip('.')}")
        return result
    if result["spoilt"]:  # it has kept symbolic numbers, and every path would need a new process
        guest_of(hook).close()
    else:
        trace.constraints += [(tuple(factors), bound) for factors, bound in result["constraints"]]
    trace.escapes += result["escapes"]
    return value_of(result["reply"])
