from itertools import combinations

import pytest

from xcheck.formats.days import parse_days, spell_days
from xcheck.formats.times import parse_meeting
from xcheck.model.course import WEEKDAYS, Meeting
from xcheck.model.errors import InputError

DAYS = {
    "MWF": ["MWF", "mwf", "M W F", "M-W-F", "MoWeFr", "Monday, Wednesday and Friday"],
    "TR": ["TR", "TuTh", "TUTH", "TTh", "Tue Thu", "Tues./Thurs.", "TuR", "Thu Tue"],
    "MW": ["Mon/Wed"],
    "MTWRF": ["MTWTHF", "Mon-Fri"],
    "F": ["Fr", "FRI"],
    "FU": ["FrSu"],
    "SU": ["SaSu", "SAT SUN"],
}


@pytest.mark.parametrize("days", DAYS)
def test_days(days):
    assert {parse_days(spelling) for spelling in DAYS[days]} == {days}


@pytest.mark.parametrize("written", ["MTWTF", "SU", "Mon-Wed", "MFR", "Lundi", "1", "/"])
def test_unclear_days_are_refused(written):
    with pytest.raises(InputError, match=written):
        parse_days(written)


def test_every_set_of_days_reads_back():
    for size in range(1, 8):
        for days in map("".join, combinations(WEEKDAYS, size)):
            assert parse_days(spell_days(days)) == days


@pytest.mark.parametrize(
    ("time", "start", "end"),
    [
        ("9:05-09:55:00", 545, 595),
        ("01:00 PM - 02:15 PM", 780, 855),
        ("1:00\u20132:15\u202fp.m.", 780, 855),
        ("11:00 - 12:15 PM", 660, 735),
        ("12:30 - 1:45 PM", 750, 825),
        ("12:05 AM to noon", 5, 720),
        ("10pm-12am", 1320, 1440),
        ("3-6PM", 900, 1080),
        ("11-12NOON", 660, 720),
        ("9-10", 540, 600),
        ("11-1", 660, 780),
        ("2-4", 840, 960),
        ("14-16", 840, 960),
        ("1pm-2:15", 780, 855),
        ("9.00-9.50", 540, 590),
        ("9h-10h30", 540, 630),
        ("1030A-1220P", 630, 740),
        ("0905-2400", 545, 1440),
    ],
)
def test_times(time, start, end):
    assert parse_meeting({"days": "M", "time": time}) == Meeting("M", start, end)


@pytest.mark.parametrize("time", ["TBA", "tbd", "", " - ", "ARRANGED", "Online", "By appointment"])
def test_no_fixed_time(time):
    assert parse_meeting({"days": time, "start": time, "end": time}) is None
    assert parse_meeting({"days": "MW", "time": time}) is None


@pytest.mark.parametrize(
    "time",
    ["9-9", "9:60-11:00", "13:00 PM-14:00", "9:00:30-10:00", "12:30-1:45", "9:00", "2:00-2:00 PM"],
)
def test_unclear_times_are_refused(time):
    with pytest.raises(InputError, match=r"^time: "):
        parse_meeting({"days": "M", "time": time})
