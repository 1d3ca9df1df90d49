"""The keys of the measures: each has one for its failure side, and a long-run one for hours a year too."""

from typing import NamedTuple

RELIABILITY, WITH_REPAIR, AVAILABILITY = "reliability", "reliability_with_repair", "availability"
PRODUCTION, DEMAND_MET = "production_availability", "demand_availability"
MEAN_SERVICE, WORST_SERVICE = "mean_availability", "min_availability"


class LongRunKeys(NamedTuple):
    failure: str
    yearly: str


LONG_RUN = {
    AVAILABILITY: LongRunKeys("unavailability", "downtime_per_year"),
    PRODUCTION: LongRunKeys("production_unavailability", "lost_production_per_year"),
    DEMAND_MET: LongRunKeys("shortfall_probability", "shortfall_time_per_year"),
    MEAN_SERVICE: LongRunKeys("mean_unavailability", "mean_downtime_per_year"),
    WORST_SERVICE: LongRunKeys("max_unavailability", "max_downtime_per_year"),
}
OF_DEMAND, OF_SERVICES = (PRODUCTION, DEMAND_MET), (MEAN_SERVICE, WORST_SERVICE)
"""The first of each is the one on which downtime_cost is paid."""
SERVED = (*OF_DEMAND, *OF_SERVICES)
MEASURES = (RELIABILITY, AVAILABILITY, WITH_REPAIR, *SERVED)
YEARLY = {keys.yearly: measure for measure, keys in LONG_RUN.items()}


def failure_key(measure: str) -> str:
    return LONG_RUN[measure].failure if measure in LONG_RUN else f"un{measure}"


FAILURES = {failure_key(measure): measure for measure in MEASURES}


def measure_of(key: str) -> str:
    """The measure behind a failure key or a yearly one. Any other key is its own."""
    return FAILURES.get(key) or YEARLY.get(key) or key
