"""The field_data stage."""
