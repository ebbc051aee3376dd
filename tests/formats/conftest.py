import pytest

from xcheck.formats.load import load_instance


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read_folder(write):
    def read_folder(courses="course\na\nb\n", students="student\ns1\n"):
        write("courses.csv", courses)
        return load_instance(write("students.csv", students).parent)

    return read_folder


@pytest.fixture
def small():
    return load_instance(
        {"courses": [{"id": "a"}, {"id": "b"}], "students": [{"id": "s1"}, {"id": "s2"}]}
    )
