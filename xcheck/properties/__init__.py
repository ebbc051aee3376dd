"""Each definition once, in exact integers, with a witness for each failure."""
