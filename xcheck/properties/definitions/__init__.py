"""One file for each property: its name, its meaning and its definition."""
