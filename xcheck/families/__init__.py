"""Families of instances, and the ways to draw from them or list them."""
