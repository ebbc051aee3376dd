"""The properties: one definition each, and the checks and conditions that follow from it."""
