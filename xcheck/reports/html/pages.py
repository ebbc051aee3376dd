"""The three kinds of page."""

from collections import Counter
from collections.abc import Sequence

from xcheck.model.results import CampaignResult, ClaimsResult
from xcheck.reports.html.rendering import render
from xcheck.reports.html.view import view_of
from xcheck.reports.scene import Scene
from xcheck.reports.scenes import scene_of_worst


def scene_page(scene: Scene, warnings: Sequence[str] = ()) -> str:
    return render("scene_page.html", view=view_of(scene), warnings=warnings)


def campaign_page(result: CampaignResult, scenes: Sequence[Scene]) -> str:
    """`scenes` has one scene for each finding."""
    views = [view_of(scene) for scene in scenes]
    worst = result.worst and view_of(scene_of_worst(result.worst))
    return render(
        "campaign_page.html", run=result, views=views, worst=worst, warnings=result.warnings
    )


def claims_page(result: ClaimsResult, scenes: Sequence[Sequence[Scene]]) -> str:
    """`scenes` has, for each claim, one scene for each of its findings."""
    claims = [
        (claim, [view_of(scene) for scene in own])
        for claim, own in zip(result.claims, scenes, strict=True)
    ]
    tally = Counter(claim.status for claim in result.claims)
    return render(
        "claims_page.html", result=result, claims=claims, tally=tally, warnings=result.warnings
    )
