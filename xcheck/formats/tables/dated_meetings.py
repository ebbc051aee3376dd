"""A course has one run of dates, but each of its meetings may have dates of its own."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from xcheck.formats.tables.dates import Term
from xcheck.model.conflicts import conflict_masks, members
from xcheck.model.course import Course, Meeting

Dated = tuple[Meeting | None, Term]  # a course with no fixed time may still have dates


def hull(terms: Iterable[Term]) -> Term:
    """From the first day of any to the last day of any. A side that one leaves open is open."""
    firsts, lasts = zip(*(list(terms) or [(None, None)]), strict=True)
    return None if None in firsts else min(firsts), None if None in lasts else max(lasts)


def with_meetings(course: Course, dated: Sequence[Dated]) -> tuple[Course, list[Course]]:
    """The course with its dates and the meetings that last through them, and then the others.

    Each of the others, such as an exam, is a course of its own, to be compared with all.
    """
    terms: dict[Meeting, list[Term]] = {}
    for meeting, term in dated:
        if meeting:
            terms.setdefault(meeting, []).append(term)
    spans = {meeting: hull(own) for meeting, own in terms.items()}
    stated = [term for term in spans.values() or (term for _, term in dated) if any(term)]
    whole = hull(stated)
    spans = {meeting: term if any(term) else whole for meeting, term in spans.items()}
    if spans and whole not in spans.values():
        whole = max(spans.values(), key=lambda term: _length(_dated(course, (), term)))
    lasting = tuple(meeting for meeting, term in spans.items() if term == whole)
    others = [_dated(course, (one,), term) for one, term in spans.items() if term != whole]
    return _dated(course, lasting, whole), others


def _dated(course: Course, meetings: tuple[Meeting, ...], term: Term) -> Course:
    return replace(course, meetings=meetings, start_date=term[0], end_date=term[1])


def _length(course: Course) -> int:
    first, last = course.term()
    return last - first


def clashes(courses: Sequence[Course], others: Sequence[Course]) -> Iterator[tuple[str, str]]:
    """The ids of each pair that clashes at one of the `others` of `with_meetings`."""
    everything = [replace(one, section_of=None) for one in (*courses, *others)]
    for other, mask in zip(others, conflict_masks(everything, ())[len(courses) :], strict=True):
        names = (everything[index].id for index in members(mask))
        yield from ((other.id, name) for name in names if name != other.id)


def days_apart(meetings: Sequence[Dated], earlier: Sequence[Dated]) -> int:
    """The gap between two runs of weeks. A single day, such as an exam's, is no run."""
    (first, last), (other_first, other_last) = (
        hull(term for _, term in one) for one in (meetings, earlier)
    )
    if (
        not (first and last and other_first and other_last)
        or first == last
        or other_first == other_last
    ):
        return 0
    return max(0, (first - other_last).days, (other_first - last).days)


def overlapping(meetings: Sequence[Dated], earlier: Sequence[Dated]) -> bool:
    """Whether two different meetings are at once, which those of one section cannot be."""
    return any(
        one
        and other
        and one != other
        and term == other_term
        and {*one.days} & {*other.days}
        and one.start < other.end
        and other.start < one.end
        and (one.start, one.end) != (other.start, other.end)
        for one, term in meetings
        for other, other_term in earlier
    )
