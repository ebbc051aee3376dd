"""The functions that `xcheck` exports, and that the commands call."""
