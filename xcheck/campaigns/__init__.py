"""The jobs behind the commands, from checking one allocation to a proof."""
