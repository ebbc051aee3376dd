"""The three kinds of page."""

from collections import Counter
from collections.abc import Sequence

from xcheck.model.results import CampaignResult, ClaimsResult
from xcheck.reports.html.rendering import render
from xcheck.reports.html.view import view_of
from xcheck.reports.scene import Scene


def scene_page(scene: Scene) -> str:
    return render("scene_page.html", view=view_of(scene))


def campaign_page(result: CampaignResult, scenes: Sequence[Scene]) -> str:
    """`scenes` has one scene for each finding."""
    return render("campaign_page.html", run=result, views=[view_of(scene) for scene in scenes])


def claims_page(result: ClaimsResult, scenes: Sequence[Sequence[Scene]]) -> str:
    """`scenes` has, for each claim, one scene for each of its findings."""
    claims = [
        (claim, [view_of(scene) for scene in own])
        for claim, own in zip(result.claims, scenes, strict=True)
    ]
    tally = Counter(claim.status for claim in result.claims)
    return render("claims_page.html", result=result, claims=claims, tally=tally)
