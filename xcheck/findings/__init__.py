"""The life of a finding: saved at once, then shrunk, confirmed and explained."""
