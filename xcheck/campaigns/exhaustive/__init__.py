"""The `prove` and `hunt` commands, which cover every instance of a family."""
