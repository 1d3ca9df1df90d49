"""How blocks combine into a system."""
