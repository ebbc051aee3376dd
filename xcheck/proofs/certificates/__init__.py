"""Writes the proofs that xcheck/verify.py checks."""
