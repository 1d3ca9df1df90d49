"""Files to validated, frozen models."""
