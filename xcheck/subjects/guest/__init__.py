"""The code that runs beside a user's function.

It may run in another interpreter, so it needs only the standard library of Python 3.8, and its
imports of its own modules are relative.
"""
