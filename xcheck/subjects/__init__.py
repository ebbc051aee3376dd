"""Runs other people's code, always in a process of its own."""
