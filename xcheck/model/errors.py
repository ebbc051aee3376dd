"""The three ways in which a job can end without an answer."""

import difflib
from collections.abc import Iterable, Mapping


class InputError(ValueError):
    """Bad usage or input. The message names the file, the place and the cause."""


class Undecided(Exception):
    """A limit or an error came before the answer. The verdict is `unknown`."""


class Disagreement(Exception):
    """Parts of xcheck contradict each other. `answers` has what each side said."""

    def __init__(self, question: str, answers: Mapping[str, object]) -> None:
        super().__init__(question, answers)
        self.question = question
        self.answers = dict(answers)

    def __str__(self) -> str:
        sides = "; ".join(f"{side} says {answer}" for side, answer in self.answers.items())
        return f"Disagreement on {self.question}: {sides}."


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint to append to an error about `word`, or nothing."""
    close = difflib.get_close_matches(word[:100], list(known), n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""
