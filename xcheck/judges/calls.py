"""Gets checked answers out of the code under test."""

from collections.abc import Generator, Sequence
from contextlib import closing

from xcheck.allocators.registry import run_built_in
from xcheck.formats.allocations import WRONG_TYPE, MalformedAllocation, allocation_from_json
from xcheck.formats.instance_writer import plain_form
from xcheck.formats.places import shown
from xcheck.model.allocation import Allocation, named
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.finding import Kind
from xcheck.model.instance import Instance
from xcheck.model.offer import Offer
from xcheck.subjects.conversation import Misbehaviour
from xcheck.subjects.hook import Hook
from xcheck.subjects.running import conversation


def built_in_answer(
    name: str, instance: Instance, deadline: Deadline, trace: list[Offer] | None = None
) -> Allocation | Misbehaviour:
    try:
        return run_built_in(name, instance, deadline, trace)
    except (Undecided, MemoryError):
        raise
    except Exception as error:
        kind = type(error).__name__
        return Misbehaviour(Kind.CRASH, kind, f"raised {kind}: {error}.")


def hook_answers(
    hook: Hook, instances: Sequence[Instance], timeout: float, deadline: Deadline
) -> Generator[Allocation | Misbehaviour, None, None]:
    calls = [[plain_form(instance)] for instance in instances]
    with closing(conversation(hook).answers(calls, timeout, deadline)) as answers:
        for instance, answer in zip(instances, answers, strict=False):
            allocation = as_allocation(answer, instance)
            if hook.command and isinstance(allocation, Misbehaviour):
                conversation(hook).close()  # its real answer may still be on the way
            yield allocation


def property_answers(
    hook: Hook,
    instance: Instance,
    allocations: Sequence[Allocation],
    timeout: float,
    deadline: Deadline,
) -> list[bool] | Misbehaviour:
    """Whether the property holds of each allocation, unless it misbehaves on one."""
    plain, truths = plain_form(instance), []
    calls = [[plain, named(instance, allocation)] for allocation in allocations]
    with closing(conversation(hook).answers(calls, timeout, deadline)) as answers:
        for truth in map(as_truth, answers):
            if isinstance(truth, Misbehaviour):
                return truth
            truths.append(truth)
    return truths


def as_allocation(answer: object, instance: Instance) -> Allocation | Misbehaviour:
    if isinstance(answer, Misbehaviour):
        return answer
    try:
        return allocation_from_json(answer, instance)
    except MalformedAllocation as error:
        return Misbehaviour(Kind.MALFORMED, error.cause, f"gave a malformed answer: {error}.")


def as_truth(answer: object) -> bool | Misbehaviour:
    if isinstance(answer, Misbehaviour):
        return answer
    if isinstance(answer, int) and answer in (0, 1):
        return bool(answer)
    return Misbehaviour(Kind.MALFORMED, WRONG_TYPE, f"returned {shown(answer)}, not True or False.")
