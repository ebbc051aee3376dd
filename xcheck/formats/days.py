"""Days of the week, as timetables spell them."""

import re

from xcheck.formats.places import shown
from xcheck.model.course import WEEKDAYS
from xcheck.model.errors import InputError

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPELLINGS = {
    spelling: letter
    for letter, name in zip(WEEKDAYS, _NAMES, strict=True)
    for spelling in (letter.lower(), name[:2], name[:3], name, name + "s")
} | {"tues": "T", "weds": "W", "thr": "R", "thur": "R", "thurs": "R", "h": "R"}
_WORKING_WEEK = ("daily", "weekdays")
_DAY = re.compile("|".join(sorted(_SPELLINGS, key=len, reverse=True)))
_LETTERS_WITH_R = re.compile("m?t?w?rf?s?u?")  # R shows a one-letter style, so SU is two days
_SEPARATOR = re.compile(r"\band\b|[\s,;/&+._|\-\u2013]+")
_DASH = re.compile(r"\w[\w. ]*[\-\u2013][\w. ]+")  # one; in -M-W--- they stand for other days
_POSITIONAL = (("SMTWTFS", "UMTWRFS"), ("MTWTFSS", WEEKDAYS))  # ---T--- is Thursday
_LONGEST = 200


def parse_days(written: str) -> str:
    """Letters of WEEKDAYS, in that order."""
    for letters, meanings in _POSITIONAL if len(written) >= 5 else ():
        places = [at for at, mark in enumerate(written) if mark not in "-._"]
        if 0 < len(places) < len(written) and all(
            written[at] == letters[at : at + 1] for at in places
        ):
            return "".join(sorted((meanings[at] for at in places), key=WEEKDAYS.index))
    words = [word for word in _SEPARATOR.split(written[:_LONGEST].lower()) if word]
    days = "".join(map(_days_of_word, words))
    if not words or "?" in days or len(written) > _LONGEST:
        raise InputError(
            f"cannot read the days {shown(written)}; write them like MWF, TR, TuTh or Mon/Wed"
        )
    if len(set(days)) < len(days):
        raise InputError(f"{shown(written)} names a day twice; Thursday is R or Th, Sunday U or Su")
    if re.search(r"SU(?!N)", written) and "S" not in days:
        raise InputError(f"{shown(written)} is ambiguous; write Sun, or Sat Sun")
    if len(days) == 2 and _DASH.fullmatch(written.strip()):
        return _dashed_pair(days, written)
    return "".join(sorted(days, key=WEEKDAYS.index))


def spell_days(days: str) -> str:
    """Letters that read back unchanged: Sunday goes first where it would form TU or SU."""
    return "U" + days[:-1] if days.endswith(("TU", "SU")) else days


def _days_of_word(word: str) -> str:
    """The letters for one word, or "?" if it is not made of days."""
    if word in _WORKING_WEEK:
        return WEEKDAYS[:5]
    if _LETTERS_WITH_R.fullmatch(word):
        return word.upper()
    parts = _DAY.findall(word)
    # Among single letters, FR could be Friday alone or Friday and Thursday.
    if "".join(parts) != word or ("fr" in parts and min(map(len, parts)) == 1):
        return "?"
    return "".join(map(_SPELLINGS.__getitem__, parts))


def _dashed_pair(days: str, written: str) -> str:
    """Mon-Wed is two days on some campuses and three on others. Mon-Fri is the working week."""
    first, last = map(WEEKDAYS.index, days)
    if days == "MF" or last == first + 1:
        return WEEKDAYS[first : last + 1]
    raise InputError(f"{shown(written)} could be two days or a range; list each day, as in Mon/Wed")
