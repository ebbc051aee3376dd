"""Optional shortcuts for known utilities. Plain `fuzz` compares them with the definitions."""
