"""Choosing one candidate for each block."""
