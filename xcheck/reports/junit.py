"""JUnit XML that agrees with the exit code: only exit code 0 has no failure and no error."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from xcheck.model.finding import Finding
from xcheck.model.results import CampaignResult, ClaimsResult
from xcheck.model.verdict import Verdict
from xcheck.reports.terminal.findings import title_of
from xcheck.reports.text import printable


class _Case(NamedTuple):
    name: str
    problem: str | None  # "failure" or "error"
    message: str
    details: Sequence[str] = ()


def junit(result: CampaignResult | ClaimsResult) -> str:
    if isinstance(result, ClaimsResult):
        return _document("claims", list(_claim_cases(result)), result.seconds, result.seed)
    return _document(result.command, list(_campaign_cases(result)), result.seconds, result.seed)


def junit_of_error(command: str, message: str) -> str:
    return _document(command, [_Case(command, "error", message)], 0.0, None)


def _campaign_cases(result: CampaignResult) -> Iterator[_Case]:
    for number, finding in enumerate(result.findings, start=1):
        yield _Case(f"{number}. {title_of(finding)}", "failure", finding.message, _trail(finding))
    if result.undecided:
        yield _Case(
            f"{result.command} is unfinished", "error", result.undecided[0], result.undecided
        )
    if result.verdict is Verdict.HOLDS:
        yield _Case(result.command, None, result.statement)


def _claim_cases(result: ClaimsResult) -> Iterator[_Case]:
    for claim in result.claims:
        problem = "error" if claim.verdict is Verdict.UNKNOWN else "failure"
        details = [
            claim.run.statement,
            *(line for one in claim.run.findings for line in _trail(one)),
        ]
        message = f"expected {claim.expected}; {claim.evidence}"
        yield _Case(claim.claim, None if claim.as_expected else problem, message, details)


def _trail(finding: Finding) -> list[str]:
    return [finding.message, *([f"Replay: {finding.replay}"] if finding.replay else [])]


def _document(command: str, cases: list[_Case], seconds: float, seed: int | None) -> str:
    problems = [case.problem for case in cases]
    totals = {
        "name": f"xcheck {command}",
        "tests": str(len(cases)),
        "failures": str(problems.count("failure")),
        "errors": str(problems.count("error")),
        "time": f"{seconds:.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals)
    if seed is not None:
        properties = ElementTree.SubElement(suite, "properties")
        ElementTree.SubElement(properties, "property", name="seed", value=str(seed))
    for case in cases:
        names = {"classname": f"xcheck.{command}", "name": printable(case.name)}
        body = ElementTree.SubElement(
            ElementTree.SubElement(suite, "testcase", names), case.problem or "system-out"
        )
        body.text = "\n".join(map(printable, case.details or [case.message]))
        if case.problem:
            body.set("message", printable(case.message))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
