"""Each command's own logic, from checking one allocation to a proof."""
