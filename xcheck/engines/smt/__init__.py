"""Z3, which chooses utilities. It is no engine for allocations."""
