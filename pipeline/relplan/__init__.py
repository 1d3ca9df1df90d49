"""Reliability planning from a YAML scenario to a report that an auditor can rebuild."""
