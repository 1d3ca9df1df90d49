"""The charts and sentences of each built-in stage, one module a stage."""
