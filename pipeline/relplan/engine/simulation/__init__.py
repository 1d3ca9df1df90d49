"""Event simulation, written from the block rules as an independent check of the exact methods."""
