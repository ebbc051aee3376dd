import re

import pytest

from xcheck.model.errors import InputError

COURSES = "course,title,seats\nart,Painting,1\nlaw,Torts,1\nzoo,Animals,1"
QUALTRICS = '''StartDate,Status,Progress,Duration (in seconds),Finished,ResponseId,RecipientEmail,Q1,Q2_1,Q2_2,Q2_3
Start Date,Response Type,Progress,Duration (in seconds),Finished,Response ID,Recipient Email,What is your student ID?,How keen? - art,How keen? - law,How keen? - zoo
"{""ImportId"":""startDate""}","{""ImportId"":""status""}",a,b,c,d,e,f,g,h,i
2031-01-02 10:00:00,0,100,35,1,R_1,,u1,3,2,-99
2031-01-02 11:00:00,0,100,41,1,R_2,,u2,1,3,2
'''  # fmt: skip  # noqa: E501
LAYOUTS = {
    "wide": "Name,Student ID,Year,art,law,zoo\nx,u1,2,3,2,\ny,u2,1,1,3,2",
    "title": "Name:,Survey\nstudent,art - level,art,law,zoo\nu1,low,3,2,\nu2,high,1,3,2",
    "matrix": ",art,law,zoo\nu1,3,2,0\nu2,1,3,2",
    "index": ",student,art,law,zoo\n0,u1,3,2,0\n1,u2,1,3,2",
    "form": "Timestamp,Email Address,Keen? [art - Painting],Keen? [Torts],Keen? [ZOO (Mon)],Why?\n"
    "1/2/2031 10:00:00,u1,3 - Very,2 - A little,N/A,fun\n1/2/2031 11:00:00,u2,1 - No,3,2,",
    "qualtrics": QUALTRICS,
    "long": "student,course,score\nu1,art,3\nu2,zoo,2\nu1,law,2\nu2,art,1\nu2,law,3",
    "long ranks": "NetID,Course Code,Rank\nu1,art,1\nu1,law,2\nu2,law,1\nu2,zoo,2\nu2,art,3",
    "choices": "student,First choice,Second choice,Third choice\nu1,art,law,\nu2,law,zoo,art",
    "choices out of order": "student,Pref 3,Pref 2,Pref 1\nu1,art,law,art\nu2,art,Animals,law",
    "ranks in words": "student,[art],[law],[zoo]\nu1,1st choice,2nd choice,\nu2,3rd,First,2nd",
}
WITH_OPTIONS = [
    ("student,art,law,zoo\nu1,1,2,\nu2,3,1,2", {"ranks": True}),
    ("student,Order\nu1,art;law;\nu2,law;zoo;art;", {"column": "choice=Order"}),
    ("student,art,law,zoo\nu1,2.5,1.9999999,0.1\nu2,1,3,2", {"round": 0}),
    ("Wer,Was,Wie\nu1,art,3\nu1,law,2\nu2,art,1\nu2,law,3\nu2,zoo,2",
     {"column": {"student": "Wer", "course": "Was", "rating": "Wie"}}),
    ("student,Q1,law,zoo,Had [law],Had [zoo]\nu1,3,2,,1,0\nu2,1,3,2,0,0",
     {"column": ["art=Q1", "ignore=Had*"]}),
    ("student,Done,art,law,zoo\nu1,no,1,1,1\nu1,yes,3,2,\nu2,yes,1,3,2", {"where": "Done=yes"}),
]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "options"),
    [*((one, {}) for one in LAYOUTS.values()), *WITH_OPTIONS],
    ids=[*LAYOUTS, *range(len(WITH_OPTIONS))],
)
def test_layouts(imported, text, options):
    students = imported(COURSES, text, **options).instance.students
    assert {one.id: one.utilities for one in students} == {"u1": (3, 2, 0), "u2": (1, 3, 2)}


@pytest.mark.parametrize(
    "text",
    [
        "student,a-2,a,b\nu,0,5,1",
        "student,course,section,rating\nu,a,2,0\nu,a,,5\nu,b,01,1",
        "student,CRN,rating\nu,101,5\nu,103,1",
    ],
)
def test_a_sections_rating_overrules_its_courses(imported, text):
    result = imported("course,section,CRN\na,1,101\na,2,102\nb,1,103", text)
    assert result.instance.students[0].utilities == (5, 0, 1)


def test_a_blank_rank_is_worth_nothing_whatever_the_default(imported):
    result = imported("course,utility\na,9\nb,9", "student,a,b\nu,,4", ranks=True)
    assert result.instance.students[0].utilities == (0, 1)


def test_limits_in_a_long_table(imported):
    text = "student,cap,forbidden,course,rating\nu,2,zoo,art,1\nu,,,law,5"
    (student,) = imported(COURSES, text).instance.students
    assert (student.cap, student.forbidden) == (2, {2})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("student,Wishes\nu,art; law", "--column choice=Wishes"),
        ("student,Choice 1,Alternate\nu,art,law", "this looks like courses"),
        ("student,Choice 1\nu,art - 03", "unknown course 'art - 03'"),
        ("student,art,Time Series\nu,1,2", "this course is not in"),
        ("student,course,rank,bid\nu,art,1,50", "choose with --column rank=rank"),
        ("student,course\nu,art", "no column rates them"),
        ("student,Q1,Q2\nu,Love it,Hate it", "no column gives preferences"),
        ("student,Keen? [art]\nu,Very", "expected a number, not 'Very'"),
        ("student,Keen? [art],Keen? [lwa]\nu,1,2", "this course is not in timetable.csv"),
        ("student,art,How many courses?\nu,1,2", "--column 'cap=How many courses?'"),
        ("student,Keen? [art],Had? [art]\nu,1,0", "repeated column"),
        ("student,Choice 1\nu,arts", "unknown course 'arts' (did you mean 'art'?)"),
        ("student,art,Choice 1\nu,1,law", "other columns rate the courses"),
        ("student,course,rating\nu,art,1\nu,art,2", "otherwise in an earlier row"),
        ("student,course,rating,cap\nu,art,1,1\nu,law,2,2", "rows disagree on cap"),
        ("student,course,rating,term\nu,art,1,A\nu,law,2,B", "several terms"),
        ("student,course,rank\nu,art,1.5", "a rank is a whole number"),
        ("student,cap:lab\nu,1", "no course has the category 'lab'"),
        ("student,art\nu,0.1234567", "--round 6"),
        ("who,art\nu,1", "--column student=HEADING"),
    ],
)
def test_preferences_are_never_dropped(imported, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        imported(COURSES, text)


@pytest.mark.parametrize(
    ("text", "warns"),
    [
        ("student,art,law,zoo\nu,1,2,\nv,3,1,2", True),
        ("student,course,rating\nu,art,2\nu,law,1", True),
        ("student,Rank them [art],Rank them [law]\nu,1,1", True),
        ("student,art,law,zoo\nu,1,2,\nv,5,1,2", False),
    ],
)
def test_ranks_are_noticed(imported, text, warns):
    assert any("look like ranks" in one for one in imported(COURSES, text).warnings) == warns
