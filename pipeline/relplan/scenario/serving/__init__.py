"""What a system is there for: a demand to meet, or services to carry. Start at `settings.py`."""
