"""The services stage: how available each site or circuit is, and which blocks cost customers most."""

from relplan import Stage
from relplan.stages.services.options import ServicesOptions
from relplan.stages.services.result import ServiceLevels
from relplan.stages.services.run import check, service_levels

STAGE = Stage(
    "services",
    ServicesOptions,
    ServiceLevels,
    service_levels,
    summary="How available is each site or circuit, and which blocks cost the customers most?",
    check=check,
    finding=f"{__name__}.figures:finding",
    section=f"{__name__}.figures:section",
    answers=("worst", "min_availability", "mean_downtime_per_year"),
)
