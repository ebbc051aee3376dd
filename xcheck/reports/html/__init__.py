"""Self-contained web pages."""

from xcheck.reports.html.pages import campaign_page, claims_page, scene_page

__all__ = ["campaign_page", "claims_page", "scene_page"]
