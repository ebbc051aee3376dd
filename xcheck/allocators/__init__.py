"""The built-in allocators and their own MWIS^k.

They only add and compare utilities, so `prove` can run them unchanged on symbolic numbers.
"""
