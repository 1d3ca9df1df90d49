"""Which services a scenario asks about, and what each weighs."""

from relplan.toolkit.inputs import ServiceSettings


class ServicesOptions(ServiceSettings):
    """The availability of each site or circuit: its own, or else those under serves."""
