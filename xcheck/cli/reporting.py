"""The one path from a call of the API to the reports and the exit code."""

from collections.abc import Callable
from typing import Any

from xcheck.campaigns.run import seed_of
from xcheck.campaigns.scenes import scene_of_finding, scene_of_result
from xcheck.cli.guard import emit, inputs_of
from xcheck.cli.progress import showing_progress
from xcheck.formats.allocations import check_allocation_path, save_allocation
from xcheck.formats.destinations import check_writable
from xcheck.formats.files import write_atomically
from xcheck.formats.json_text import dump_json
from xcheck.model.results import (
    CampaignResult,
    CheckResult,
    ClaimsResult,
    MwisResult,
    Result,
    SearchResult,
)
from xcheck.model.scene import Scene
from xcheck.reports.json_report import result_to_json
from xcheck.reports.terminal.campaigns import campaign_text, claims_text
from xcheck.reports.terminal.single import check_text, mwis_text, search_text

_MOST_DRAWN = 500  # utilities; a larger allocation is summed up, and needs no scene


def report(
    job: Callable[..., Result],
    *,
    as_json: bool,
    junit: str | None = None,
    html: str | None = None,
    save: str | None = None,
    **arguments: Any,
) -> int:
    """Runs the job, writes the files asked for, and prints the result."""
    for path in filter(None, (junit, html, save)):
        check_writable(path, sparing=inputs_of(arguments))
    if save:
        check_allocation_path(save)
    if "seed" in arguments:
        arguments["seed"] = seed_of(arguments["seed"])
        emit(f"seed {arguments['seed']}", err=as_json)
    with showing_progress(arguments.get("time")):
        result = job(**arguments)
    if save and isinstance(result, CheckResult) and result.allocation is not None:
        save_allocation(save, result.instance, result.allocation)
    if junit and isinstance(result, CampaignResult | ClaimsResult):
        from xcheck.reports.junit import junit as junit_of

        write_atomically(junit, junit_of(result))
    if html:
        write_atomically(html, _page(result))
    emit(dump_json(result_to_json(result)) if as_json else _text(result))
    return result.verdict.exit_code


def _text(result: Result) -> str:
    match result:
        case MwisResult():
            return mwis_text(result)
        case SearchResult():
            return search_text(result)
        case CheckResult():
            size = len(result.instance.students) * len(result.instance.courses)
            scene = scene_of_result(result) if size <= _MOST_DRAWN else None
            return check_text(result, scene)
        case CampaignResult():
            return campaign_text(result, _scenes(result))
        case ClaimsResult():
            return claims_text(result, [_scenes(claim.run) for claim in result.claims])


def _page(result: Result) -> str:
    from xcheck.reports.html import campaign_page, claims_page, scene_page

    if isinstance(result, CampaignResult):
        return campaign_page(result, _scenes(result))
    if isinstance(result, ClaimsResult):
        return claims_page(result, [_scenes(claim.run) for claim in result.claims])
    assert isinstance(result, CheckResult)
    return scene_page(scene_of_result(result))


def _scenes(result: CampaignResult) -> list[Scene]:
    return list(map(scene_of_finding, result.findings))
