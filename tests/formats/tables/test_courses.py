# ruff: noqa: E501
import re
import shlex
from datetime import date
from decimal import Decimal

import pytest

from xcheck.model.errors import InputError

TWO = "MW 09:00-09:50, F 14:00-15:15"
TWO_MEETINGS = [
    "course,days,time\na,MW; F,9-9:50am; 2-3:15pm",
    "course,days,time\na,MW / F,0900-0950 / 1400-1515",
    'course,days,time\na,"Mon, Wed\nFri","9:00-9:50\n14:00-15:15"',
    'course,days,time\na,"MW\nTBA\nF","9:00-9:50\nTBA\n14:00-15:15"',
    'course,days,start,end\na,"MW\nF","9:00\n14:00","9:50\n15:15"',
    'course,Days & Times\na,"MoWe 9:00AM - 9:50AM\nFr 2:00PM - 3:15PM"',
    'course,Schedule\na,"Mon, Wed 9:00-9:50, Fri 14:00-15:15"',
    'course,when\na,"Lec: MW 9:00-9:50 Hall 1-2, Lab: F 2-3:15pm (Annex)"',
    "course,when\na,MW 9:00-9:50 and F 2-3:15pm",
    'course,meetings\na,"9:00-9:50 MW; 14:00-15:15 F"',
    'course,Meeting Patterns\na,"Mon/Wed | 9:00 AM - 9:50 AM | Hall 101-102\n\nFri | 2:00 PM - 3:15 PM"',
    "course,Days 1,Start 1,End 1,Days 2,Start 2,End 2\na,MW,900,950,F,1400,1515",
    "course,days,time,days.1,time.1\na,MW,9:00-9:50,F,14:00-15:15",
    "course,Days,Time,Days,Time\na,MW,9:00-9:50,F,14:00-15:15",
    "course,Days,Time,Lab Days,Lab Time\na,MW,9:00-9:50,F,14:00-15:15",
    "CRN,Days,Time,Cap\na,MW,09:00 am-09:50 am,5\n,F,02:00 pm-03:15 pm,",
    "course,M,T,W,TH,F,S,SU,Mtg Start,Mtg End\na,Y,N,Y,N,N,N,N,9:00,9:50\na,N,N,N,N,Y,N,N,2pm,3:15pm",
    "course,days,time\na,-M-W---,9:00-9:50\na,----F--,14:00-15:15",
    "course,days,Start Time,End Time\na,MW,1/1/1900 9:00 AM,1/1/1900 9:50 AM\na,F,0.583333,0.635417",
    "course,days,Mtg Start,Mtg End\na,MW,09.00.00.000000,09.50.00.000000\na,F,14.00,15.15",
    "course,S,M,T,W,T,F,S,from,to\na,,x,,x,,,,9,9:50\na,,,,,,x,,14,15:15",
]


@pytest.mark.parametrize("text", TWO_MEETINGS)
def test_two_meetings(imported, read_folder, times, text):
    instance = imported(text).instance
    assert times(instance) == {"a": TWO}
    assert read_folder(text).courses == instance.courses


def test_times_under_each_weekday(imported, times):
    result = imported("course,Monday,Tuesday,Wednesday\na,9-10am,,TBA\nb,,2:00-3:00 PM,9:00-9:30")
    assert times(result.instance) == {"a": "M 09:00-10:00", "b": "T 14:00-15:00, W 09:00-09:30"}


@pytest.mark.parametrize(
    "text",
    [
        "Course Section,Meeting Pattern\nENG 101-01 - Prose,MW | 9:00 AM - 9:50 AM",
        "Section Name,Title,Meeting Patterns\nENG 101-01,Prose,Monday/Wednesday 9:00 AM - 9:50 AM",
        'Section,Meeting Information\nENG 101-01,"01/13/2031-05/02/2031 Lecture Monday, Wednesday 09:00AM - 09:50AM, Main Hall, Room 101"',
    ],
)
def test_a_section_that_names_its_course(imported, times, text):
    instance = imported(text).instance
    assert (times(instance), instance.courses[0].section_of) == (
        {"ENG 101-01": "MW 09:00-09:50"},
        "ENG 101",
    )


def test_an_export_without_am_or_pm(imported, times):
    result = imported("course,Day/Time\na,TTh 1:30-2:50\nb,M 12:30-1:50\nc,M 9:00-4:00")
    assert [*times(result.instance).values()] == [
        "TR 13:30-14:50",
        "M 12:30-13:50",
        "M 09:00-16:00",
    ]
    assert any("1 to 6 is PM" in one for one in result.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "course,Start,End\na,{0} 09:00,{0} 10:00\nb,{0} 09:30,{0} 11:00\nc,{1} 09:00,{1} 10:00",
        "course,Date,Time\na,{0},9-10am\nb,{0},9:30-11am\nc,{1},9-10am",
        "course,Mon Start,Mon End,Tue Start,Tue End\na,,,9:00,10:00\nb,,,9:30,11:00\nc,9:00,10:00,,",
    ],
)
def test_days_from_a_date_or_a_heading(imported, times, text):
    instance = imported(text.format("2031-03-04", "2031-03-11")).instance
    assert (times(instance)["a"], instance.conflicting_pairs()) == ("T 09:00-10:00", [(0, 1)])


def test_rows_that_are_no_sections(imported):
    text = "course,section,seats,credits\n,,-,(ects)\nScience,,,\na,1,2,3\n,2,4,3\nTotal,,6,"
    assert [(one.id, one.seats) for one in imported(text).instance.courses] == [
        ("a-1", 2),
        ("a-2", 4),
    ]


BANNER = """Class Schedule Listing
Select,CRN,Subj,Crse,Sec,Cmp,Cred,Title,Days,Time,Cap,Act,Rem,WL Cap,Instructor,Date (MM/DD),Location
C,10001,CS,101,001,M,3.000,Logic,MWF,09:00 am-09:50 am,30,30,0,5,Staff,01/06-04/18,HALL 1
,,,,,,,,R,02:00 pm-03:50 pm,,,,,Staff,01/06-04/18,LAB 2
Select,CRN,Subj,Crse,Sec,Cmp,Cred,Title,Days,Time,Cap,Act,Rem,WL Cap,Instructor,Date (MM/DD),Location
SR,10002,MTH,101,001,M,1.000-4.000,Proof,,TBA,20,3,17,0,Staff,03/03-04/18,TBA
Report generated on 2031-01-02
"""
BANNER_TABLES = """SSBSECT_TERM_CODE,SSBSECT_CRN,SSBSECT_SUBJ_CODE,SSBSECT_CRSE_NUMB,SSBSECT_SEQ_NUMB,\
SSBSECT_MAX_ENRL,SSBSECT_CREDIT_HRS,SSRMEET_BEGIN_TIME,SSRMEET_END_TIME,SSRMEET_START_DATE,\
SSRMEET_END_DATE,SSRMEET_MON_DAY,SSRMEET_WED_DAY,SSRMEET_THU_DAY,SSRMEET_FRI_DAY,SSRMEET_ACTIVITY_DATE
203110,10001,CS,101,001,30,3,0900,0950,06-JAN-31,18-APR-31,M,W,,F,01-DEC-30
203110,10001,CS,101,001,30,3,1400,1550,06-JAN-31,18-APR-31,,,R,,02-DEC-30
203110,10002,MTH,101,001,20,4,,,03-MAR-31,18-APR-31,,,,,01-DEC-30
"""
PEOPLESOFT = """Term,Session,Class Nbr,Course ID,Subject,Catalog Nbr,Class Section,Component,\
Component Units,Facility ID,Meeting Start,Meeting End,Standard Meeting Pattern,Start Date,End Date,\
Class Status,Enrollment Capacity,Enrollment Total,Room Capacity,Wait Cap
2311,1,10001,360,CS, 101,001,LEC,3.00,LH345,9:00:00 AM,9:50:00 AM,MWF,1/6/2031,4/18/2031,A,30,9,90,5
2311,1,10001,360,CS, 101,001,LEC,3.00,LB1,2:00:00 PM,3:50:00 PM,TH,1/6/2031,4/18/2031,A,30,9,35,5
2311,7W2,10002,512,MTH, 101,001,IND,4.00,,12:00:00 AM,12:00:00 AM,,3/3/2031,4/18/2031,A,20,0,,0
"""
WORKDAY = """Course Listing,Section,Credits,Enrolled/Capacity,Instructional Format,Meeting Patterns
CS 101 - Logic,CS 101-001 - Logic,3 Credits,12/30,Lecture,"\
2031-01-06 - 2031-02-14 | Mon Wed Fri | 9:00 a.m. - 9:50 a.m. | ESB-Floor 1-Room 1013

2031-02-24 - 2031-04-18 | Mon Wed Fri | 9:00 a.m. - 9:50 a.m. | ESB-Floor 1-Room 1013

2031-01-06 - 2031-04-18 | Thu (Alternate weeks) | 2:00 p.m. - 3:50 p.m. |"
MTH 101 - Proof,MTH 101-001 - Proof,4 Credits,0/20,Lecture,2031-03-03 - 2031-04-18 | | |
"""


@pytest.mark.parametrize("text", [BANNER, BANNER_TABLES, PEOPLESOFT, WORKDAY], ids=range(4))
def test_registrars_systems(imported, times, text):
    instance = imported(text, "student,cs101,MTH 101-1\nu,3,2").instance
    assert times(instance) == {"CS 101-001": "MWF 09:00-09:50, R 14:00-15:50", "MTH 101-001": ""}
    assert [
        (one.section_of, one.seats, one.credits, f"{one.start_date:%m-%d} {one.end_date:%m-%d}")
        for one in instance.courses
    ] == [("CS 101", 30, 3, "01-06 04-18"), ("MTH 101", 20, 4, "03-03 04-18")]
    assert instance.students[0].utilities == (3, 2)


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        ("course,x\na,MW 9:00-10:00", "x"),
        ("course,,seats\na,9:00 AM,3", "column 2"),
        ("course,Wochentag\na,Mon\nb,Tue", "Wochentag"),
        ("course,days,time,Also\na,M,9-10am,F 2-3pm\nb,M,9-10am,", "Also"),
        ("course,days,time,Days 2\na,M,9-10am,F", "Days 2"),
        ("course,days,time,More Info\na,M,9-10am,F 2-3pm", "More Info"),
        ("course,days,time,Mon,Tue,Wed\na,M,9-10am,Y,Y,N", "Tue"),
        ("course,Registration Limit\na,30", "Registration Limit"),
        ("course,x\na,900\nb,1330", "x"),
        ("course,Timeslot\na,A\nb,A", "Timeslot"),
        ("course,Zeit\na,Montag 10-12", "Zeit"),
        ("course,x\na,MWF 9\nb,Monday morning", "x"),
        ("course,Period\na,A\nb,B", "Period"),
        ("course,Room Capacity\na,30", "Room Capacity"),
        ("course,Seats Available\na,30", "Seats Available"),
        ("course,Runs\na,2031-01-06", "Runs"),
        ("course,Weeks\na,1-7\nb,8-14", "Weeks"),
        ("course,Term\na,203110\nb,203120", "Term"),
        ("course,Offered\na,Fall 2031\nb,Spring 2032", "Offered"),
        ("course,Part of Term\na,H1\nb,H2", "Part of Term"),
        ("course,Grp,days,time\na,01,M,9-10am\na,02,T,9-10am", "Grp"),
        ("course,Instructor,days,time\na,X,M,9-10am\na,Y,T,9-10am", "Instructor"),
    ],
)
def test_a_column_that_may_matter_is_refused_with_an_option_that_works(
    imported, read_folder, text, heading
):
    with pytest.raises(InputError, match="xcheck import --courses") as caught:
        read_folder(text)
    assert f"--column {shlex.quote(f'ignore={heading}')}" in str(caught.value)
    assert imported(text, column={"ignore": heading}).instance.courses[0].id == "a"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("course,days,time\na,MW,9-10am\na,M,9:30-11am", "at a time that overlaps"),
        ("course,section,CRN\na,1,100\na,1,200", "disagree on crn"),
        ("course,days,time\na,M W F,9-10am; 2-3pm", "cannot tell which of the days"),
        ("course,time\na,Mo/Xy/We 9:00-10:00", "cannot read the meeting"),
        ("course,time\na,MW 9:00-10:00 then F at 2:00", "cannot read the meeting"),
        ("course,days,time\na,T,MW 9:00-10:00", "these days disagree"),
        ("course,days,start,end\na,M,9.50,11", "minutes or a part of an hour"),
        ("course,start_date\na,3/4/2031", "'3/4/2031' is ambiguous"),
        ("course,start_date\na,3/14/2031\nb,14/3/2031", "both orders"),
        ("course,dates\na,2031-03-04 - 2031-01-01", "is before the first"),
        ("course,days,time,date\na,MW,9-10am,2031-01-06", "only on 2031-01-06"),
        (
            "course,section,dates\na,1,9/1/2031 - 12/15/2031\na,1,1/12/2032 - 5/1/2032",
            "in other weeks",
        ),
        ("course,category\na,#N/A", "the error #N/A"),
        ("course,seats\na,1\n,2", "the id is empty"),
        ("x,y\na,b", "--column course=HEADING"),
    ],
)
def test_what_is_unclear_is_refused(imported, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        imported(text)


@pytest.mark.parametrize(
    ("start", "end", "options"),
    [
        ("3/4/2031", "5/30/2031", {}),
        ("4/3/31", "30/5/31", {}),
        ("04.03.2031", "05.05.2031", {}),
        ("4/3/2031", "6/5/2031", {"date_order": "dmy"}),
        ('"Mar 4, 2031"', "30 May 2031", {}),
        ("2031-03-04T00:00:00", "20310530", {}),
        ("47911", "", {}),
    ],
)
def test_dates(imported, start, end, options):
    (course,) = imported(f"course,Start Date,End Date\na,{start},{end}", **options).instance.courses
    assert course.start_date == date(2031, 3, 4)


def test_meetings_with_dates_of_their_own_clash_only_then(imported):
    result = imported(
        "course,section,days,time,dates\n"
        "a,1,M,9-10am,2031-01-06 - 2031-04-18\na,1,F,9-10am,2031-01-10\n"
        "early,1,F,9-10am,2031-01-06 - 2031-02-21\nlate,1,F,9-10am,2031-03-03 - 2031-04-18"
    )
    assert result.instance.conflicting_pairs() == [(0, 1)]
    assert "dates of their own" in result.warnings[0]


def test_given_columns_and_one_term(imported, times):
    result = imported(
        "Kurs,Halbjahr,Tag,von,bis,Plaetze,Gruppe\na,I,M,9:00,10:00,7,x\nb,II,T,9:00,10:00,8,y",
        "student,a,b\nu,1,2",
        column=["course=Kurs", "days=tag", "start=von", "end=bis", "seats=Pl*", "section=Gruppe"],
        where={"Halbjahr": "ii"},
    )
    assert times(result.instance) == {"b-y": "T 09:00-10:00"}
    assert (result.instance.courses[0].seats, result.instance.students[0].utilities) == (8, (2,))


def test_a_given_pattern_is_a_further_meeting(imported, times):
    result = imported("course,days,time,Also\na,MW,9-9:50am,F 2-3:15pm", column={"time": "Also"})
    assert times(result.instance) == {"a": TWO}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "seats=Kap"}, "--column names no column: 'Kap'"),
        ({"column": "seets=x"}, "unknown role 'seets' (did you mean 'seats'?)"),
        ({"column": "cap=x"}, "cap is a role in the students' table"),
        ({"column": "seats"}, "--column takes ROLE=HEADING"),
        ({"column": ["seats=x", "credits=x"]}, "two roles"),
        ({"where": "x=2"}, "the column has only '1'"),
        ({"round": 7}, "--round is a number of decimals"),
        ({"sheet": "Fall"}, "there is no sheet 'Fall'"),
    ],
)
def test_bad_options(imported, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        imported("course,x\na,1", **options)


def test_a_folder_keeps_its_ids_while_no_course_repeats(read_folder, imported):
    text = "course,section\na,01\nb,01"
    assert [one.id for one in read_folder(text).courses] == ["a", "b"]
    assert [one.id for one in read_folder(text, "student,a-01\nu,1").courses] == ["a-01", "b-01"]
    assert [one.id for one in imported(text).instance.courses] == ["a-01", "b-01"]


def test_credits_categories_and_chores(read_folder):
    instance = read_folder(
        "course,credits,category\na,1.5,lab\nb,,", "student,credit_cap,cap:Lab,a,b\nu,2.5,1,-3,2"
    )
    assert [(one.credits, one.category) for one in instance.courses] == [
        (Decimal("1.5"), "lab"),
        (None, None),
    ]
    (student,) = instance.students
    assert (student.credit_cap, student.category_caps) == (Decimal("2.5"), (("lab", 1),))
    assert student.utilities == (-3, 2)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("course,days,time\na,M,9-10am\na,T,9-10am", "read as its meetings, not as sections"),
        ("course,seats\na,\nb,2", "no number of seats get one: 'a'"),
        ("course,status\na,Cancelled", "says cancelled"),
        ("course,section,component\na,1,LEC\na,2,LAB", "one section of each"),
        ("course,days,time,Final Exam\na,M,9-10am,F 9-11am", "ignored: 'Final Exam'"),
        (BANNER, "credits vary count as the most: 'MTH 101-001'"),
        ("course,days,time,Notes\na,M,9-10am,Lab meets F 2-3pm", "times under 'Notes' are not"),
        (BANNER, "no year"),
        (WORKDAY, "skips some weeks"),
    ],
    ids=range(9),
)
def test_assumptions_are_warnings(imported, text, warning):
    assert any(warning in one for one in imported(text).warnings)
