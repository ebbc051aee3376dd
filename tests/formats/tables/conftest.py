import pytest

from xcheck.api.tables import import_tables
from xcheck.model.course import clock


@pytest.fixture
def imported(write):
    def imported(courses, students=None, **options):
        courses = write("timetable.csv", courses)
        return import_tables(courses, students and write("survey.csv", students), **options)

    return imported


@pytest.fixture
def times():
    def times(instance):
        return {
            course.id: ", ".join(
                f"{one.days} {clock(one.start)}-{clock(one.end)}" for one in course.meetings
            )
            for course in instance.courses
        }

    return times
