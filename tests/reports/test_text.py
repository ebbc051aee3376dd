from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest

from xcheck.reports.text import columns, printable, wrapped


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("\x1b[31mred", r"\x1b[31mred"),
        ("a\nb\r\tc", r"a\nb\r\tc"),
        ("\x00\x7f\x9b", r"\x00\x7f\x9b"),
        ("\u202eabc\u2066\u2028", r"\u202eabc\u2066\u2028"),
        ("\ud800\uffff", r"\ud800\uffff"),
    ],
)
def test_what_could_steer_a_terminal_becomes_an_escape(text, shown):
    assert printable(text) == shown
    assert printable(shown) == shown


@pytest.mark.parametrize("text", ["R&D_50% [/bold] <b> \\", "算法\u3000é שלום", "a\u200cb"])
def test_ordinary_text_is_left_alone(text):
    assert printable(text) == text


def test_every_character_of_the_basic_plane_survives_xml():
    text = printable("".join(map(chr, range(0x10000))))
    assert ElementTree.fromstring(f"<a>{escape(text)}</a>".encode()).text == text


def test_later_lines_hang_below_the_indent():
    assert wrapped("one two three four", "- ", 11) == "- one two\n  three\n  four"


def test_wrapping_counts_cells_and_loses_nothing():
    lines = wrapped("算" * 25, width=21).split("\n")
    assert [columns(line) for line in lines] == [20, 20, 10]


def test_wrapping_escapes_newlines_and_accepts_empty_text():
    assert wrapped("a\nb") == r"a\nb"
    assert wrapped("", "  ") == ""
