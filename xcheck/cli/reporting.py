"""The one path from a call of the API to the reports and the exit code."""

from collections.abc import Callable
from functools import cache
from typing import Any

from xcheck.cli.guard import Unsaved
from xcheck.cli.outputs import check_outputs
from xcheck.cli.progress import showing_progress
from xcheck.cli.streams import emit, remark
from xcheck.formats.allocations import save_allocation
from xcheck.formats.files import write_atomically
from xcheck.formats.json_text import dump_json
from xcheck.model.errors import InputError
from xcheck.model.results import (
    CampaignResult,
    CheckResult,
    ClaimsResult,
    MwisResult,
    Result,
    SearchResult,
)
from xcheck.reports.json_report import result_to_json
from xcheck.reports.scene import Scene
from xcheck.reports.scenes import bare_scene, scene_of_finding, scene_of_result
from xcheck.reports.terminal.campaigns import campaign_text, claims_text
from xcheck.reports.terminal.single import check_text, mwis_text, search_text
from xcheck.workers.run import seed_of

Scenes = Callable[[], list[list[Scene]]]  # for each campaign in a result, one for each finding


def report(job: Callable[..., Result], *, as_json: bool, **arguments: Any) -> int:
    """Runs the job, writes the files asked for, and prints the result."""
    check_outputs(arguments)
    paths = {key: arguments.pop(key, None) for key in _WRITERS}
    if "seed" in arguments:
        arguments["seed"] = seed_of(arguments["seed"])
        (remark if as_json else emit)(f"seed {arguments['seed']}")
    with showing_progress(arguments.get("time")):
        result = job(**arguments)
    scenes, unsaved = cache(lambda: _scenes(result)), []
    for key, write in _WRITERS.items():
        try:
            if paths[key]:
                write(paths[key], result, scenes)
        except InputError as error:  # a full disk must not cost the result of a long run
            unsaved.append(str(error))
    trouble = {"error": "; ".join(unsaved)} if unsaved else {}
    emit(dump_json(result_to_json(result) | trouble) if as_json else _text(result, scenes))
    if trouble:
        raise Unsaved(trouble["error"])
    return result.verdict.exit_code


def _scenes(result: Result) -> list[list[Scene]]:
    runs = [one.run for one in result.claims] if isinstance(result, ClaimsResult) else [result]
    return [list(map(scene_of_finding, run.findings)) for run in runs]


def _text(result: Result, scenes: Scenes) -> str:
    match result:
        case MwisResult():
            return mwis_text(result)
        case SearchResult():
            return search_text(result)
        case CheckResult():
            return check_text(result, bare_scene(result))
        case CampaignResult():
            return campaign_text(result, scenes()[0])
        case ClaimsResult():
            return claims_text(result, scenes())


def _write_allocation(path: str, result: Result, scenes: Scenes) -> None:
    assert isinstance(result, CheckResult)
    if result.allocation is None:
        remark(f"Warning: there is no allocation, so {path} was not written.")
    else:
        save_allocation(path, result.instance, result.allocation)


def _write_junit(path: str, result: Result, scenes: Scenes) -> None:
    from xcheck.reports.junit import junit

    assert isinstance(result, CampaignResult | ClaimsResult)
    write_atomically(path, junit(result))


def _write_page(path: str, result: Result, scenes: Scenes) -> None:
    from xcheck.reports.html import campaign_page, claims_page, scene_page

    if isinstance(result, CampaignResult):
        page = campaign_page(result, scenes()[0])
    elif isinstance(result, ClaimsResult):
        page = claims_page(result, scenes())
    else:
        assert isinstance(result, CheckResult)
        page = scene_page(scene_of_result(result))
    write_atomically(path, page)


_WRITERS = {"save": _write_allocation, "junit": _write_junit, "html": _write_page}
