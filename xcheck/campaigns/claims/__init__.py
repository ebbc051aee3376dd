"""The `claims` command, and the paper's own claims."""
