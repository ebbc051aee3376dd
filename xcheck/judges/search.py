"""Asks the engines for an allocation of one instance, and verifies what they answer."""

from collections.abc import Iterator
from itertools import islice

from xcheck.engines.portfolio import Opinions, Portfolio
from xcheck.engines.protocol import Query
from xcheck.judges.calls import property_answers
from xcheck.judges.outcome import Outcome
from xcheck.model.allocation import Allocation, named, welfare
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Disagreement, InputError, Undecided
from xcheck.model.finding import Finding
from xcheck.model.instance import Instance
from xcheck.model.results import SearchResult
from xcheck.model.verdict import Verdict
from xcheck.properties.checker import verifier
from xcheck.subjects.conversation import Misbehaviour
from xcheck.subjects.subject import Subject

_AT_ONCE = 200  # allocations in one request to a user's property

Answer = tuple[Allocation | None, int | None]  # an allocation, and the count


def search(
    instance: Instance,
    subject: Subject,
    portfolio: Portfolio,
    *,
    count: bool = False,
    maximize: bool = False,
) -> SearchResult:
    query, properties = Query(instance, subject.parts, maximize), subject.properties
    try:
        ask = _by_enumeration if subject.own_properties else _by_engines
        opinions = ask(query, subject, portfolio, count)
    except Disagreement as sides:
        # `replay` goes by this to ask the same question again.
        comparison = "count" if count else "search"
        if maximize and sides.question != "the count":
            comparison = "welfare"
        findings = disagreement(instance, comparison, sides, properties)
        return SearchResult(Verdict.DISAGREEMENT, properties, findings=findings)
    if not opinions.answers:
        return SearchResult(Verdict.UNKNOWN, properties, abstained=opinions.abstained)
    allocation, total = opinions.agreed()
    return SearchResult(
        Verdict.NONE if allocation is None else Verdict.EXISTS,
        properties,
        None if allocation is None else named(instance, allocation),
        None if allocation is None else instance.in_units(welfare(instance, allocation)),
        total,
        tuple(opinions.answers),
        opinions.abstained,
        maximized=maximize and allocation is not None,
    )


def _by_engines(
    query: Query, subject: Subject, portfolio: Portfolio, count: bool
) -> Opinions[Answer]:
    checking = Portfolio(deadline=portfolio.deadline, confirm=False)
    found = portfolio.search(query, verifier(query.instance, query.parts, checking))
    if not count or not found.answers:
        return Opinions({name: (one, None) for name, one in found.answers.items()}, found.abstained)
    allocation = found.agreed()
    counted = portfolio.count(Query(query.instance, query.parts))
    for name, total in counted.answers.items():
        if (total == 0) != (allocation is None):
            searched = "none" if allocation is None else "exists"
            raise Disagreement("existence", {"search": searched, f"{name} count": total})
    if allocation is None and not counted.answers:
        return Opinions(dict.fromkeys(found.answers, (None, 0)), found.abstained)
    whole = [name for name in counted.answers if name in found.answers] or list(counted.answers)
    answer = (allocation, next(iter(counted.answers.values()), None))
    return Opinions(dict.fromkeys(whole, answer), {**counted.abstained, **found.abstained})


def _by_enumeration(
    query: Query, subject: Subject, portfolio: Portfolio, count: bool
) -> Opinions[Answer]:
    if "brute" not in portfolio.names:
        raise InputError("a property of your own can only be searched with --engine brute")
    try:
        passing = _passing(query, subject, portfolio.deadline)
        first = next(passing, None)  # the listing has the greatest welfare first
        total = (first is not None) + sum(1 for _ in passing) if count else None
        checking = Portfolio(deadline=portfolio.deadline, confirm=False)
        if first is not None and (flaw := verifier(query.instance, query.parts, checking)(first)):
            sides = {"brute": named(query.instance, first), "direct": flaw}
            raise Disagreement("the allocation from brute", sides)
    except Undecided as reason:
        return Opinions(abstained={"brute": str(reason)})
    return Opinions({"brute": (first, total)})


def _passing(query: Query, subject: Subject, deadline: Deadline) -> Iterator[Allocation]:
    from xcheck.engines.brute import ENGINE

    listing = ENGINE.listing(query, deadline)
    while allocations := list(islice(listing, _AT_ONCE)):
        for hook in subject.own_properties:
            truths = property_answers(hook, query.instance, allocations, subject.timeout, deadline)
            if isinstance(truths, Misbehaviour):
                raise Undecided(f"the property {hook.label} {truths.story}")
            allocations = [one for one, truth in zip(allocations, truths, strict=True) if truth]
        yield from allocations


def disagreement(
    instance: Instance, comparison: str, sides: Disagreement, properties: tuple[str, ...] = ()
) -> tuple[Finding, ...]:
    outcome = Outcome(instance, properties=properties)
    outcome.disagreed(comparison, sides)
    return tuple(outcome.findings)
