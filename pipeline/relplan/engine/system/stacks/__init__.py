"""The many blocks and groups of a large system that differ only in their mean times, solved as arrays.

Start at `blocks.py`. A figure that is None here is left to `elements.py`, which solves one at a time.
"""
