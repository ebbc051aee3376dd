"""A judge runs what is under test on instances, and says what went wrong."""
