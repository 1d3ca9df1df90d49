"""Demonstration tests and field data."""
