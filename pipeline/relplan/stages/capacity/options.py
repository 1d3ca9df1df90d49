"""The demand that a scenario holds its system against."""

from relplan.toolkit.inputs import DemandSettings


class CapacityOptions(DemandSettings):
    """What the system delivers in the long run, against a demand: its own, or else that under serves."""
