"""Reasoning about unknown utilities: paths, impossibility, ratios and certificates."""
