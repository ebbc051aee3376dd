"""Pieces that the reports share."""

from collections.abc import Iterable, Mapping, Sequence

from xcheck.model.verdict import Verdict
from xcheck.reports.text import wrapped


def blocks(*parts: str | Iterable[str | None] | None) -> str:
    """Paragraphs with a blank line between them, leaving out empty ones."""
    texts = (one if isinstance(one, str) else "\n".join(filter(None, one or ())) for one in parts)
    return "\n\n".join(filter(None, texts))


def verdict_line(verdict: Verdict, sentence: str) -> str:
    return wrapped(sentence, f"{verdict.value}: ")


def bullets(sentences: Iterable[str]) -> list[str]:
    return [wrapped(sentence, "  - ") for sentence in sentences]


def bundles(allocation: Mapping[str, Sequence[str]]) -> str:
    return "; ".join(f"{name} {{{', '.join(held)}}}" for name, held in allocation.items())


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
