"""Any text as ASCII LaTeX that compiles with any engine and font encoding."""

import unicodedata

from xcheck.reports.text import printable

_COMMANDS = {
    **{special: "\\" + special for special in "#$%&_{}"},
    # Braces stop ligatures, and stop a leading [ or * from joining the \\ before it.
    **{special: "{" + special + "}" for special in "[]*-`'"},
    '"': r"\texttt{\char34}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "…": r"\ldots{}",
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip("ßæÆœŒøØłŁ", ("ss", "ae", "AE", "oe", "OE", *"oOlL"), strict=True)
    },
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)

# pdfLaTeX has no glyphs for most scripts, so it shows the code point instead.
CHARACTER_MACRO = (
    r"\providecommand{\xcheckchar}[1]{\ifdefined\Umathchar\symbol{\string" + '"' + r"#1}"
    r"\else{\scriptsize[U+#1]}\allowbreak\fi}"
)


def escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", printable(text))))


def _character(character: str) -> str:
    if character in _COMMANDS or character.isascii():
        return _COMMANDS.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"\\xcheckchar{{{ord(character):04X}}}"
