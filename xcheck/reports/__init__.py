"""Renderings of results: terminal, JSON, JUnit, HTML and LaTeX."""
