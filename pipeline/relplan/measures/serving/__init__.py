"""What a design delivers of a demand, or of its services. Start at `served.py`."""
