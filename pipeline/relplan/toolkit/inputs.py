"""For options and `run`: the types of values, the parts of a Design, and words for messages."""

from relplan.readers.hints import closest, did_you_mean, listed, quoted
from relplan.readers.located import format_key
from relplan.readers.quantities import HOURS_PER_YEAR
from relplan.runner.bounds import Range
from relplan.runner.limits import Budget, Limits, Target, caution_any_node, failure_limits, require_served
from relplan.scenario.base import Fault
from relplan.scenario.block import Block, BlockOptions, BlockSettings, SpareRange
from relplan.scenario.cautions import not_stated
from relplan.scenario.component import FAILURE_KEYS, Component, Law
from relplan.scenario.design import Instance, exact_sum
from relplan.scenario.fields import (
    Amount,
    BlockName,
    ComponentName,
    Count,
    Flag,
    Listed,
    MoneyFlow,
    Name,
    Named,
    Number,
    PositiveCount,
    PositiveLength,
    PositiveTime,
    Value,
    keyword,
)
from relplan.scenario.logistics import Store, law_of, supply_line
from relplan.scenario.logistics_checks import planned_work_faults, unknown_logistics
from relplan.scenario.networks.cautions import cut_off_terminals
from relplan.scenario.networks.network import NamedNetwork, networks_in, with_terminals
from relplan.scenario.parameters import ValueKind
from relplan.scenario.ranges import with_fitted_law, with_observed_rate
from relplan.scenario.sampling import Sampling
from relplan.scenario.serving.settings import DemandSettings, ServiceSettings
from relplan.scenario.serving.stated import StatedDemand, StatedServices
from relplan.scenario.source import Change
from relplan.scenario.structure import OpenPart, Terminals

__all__ = [
    "FAILURE_KEYS",
    "HOURS_PER_YEAR",
    "Amount",
    "Block",
    "BlockName",
    "BlockOptions",
    "BlockSettings",
    "Budget",
    "Change",
    "Component",
    "ComponentName",
    "Count",
    "DemandSettings",
    "Fault",
    "Flag",
    "Instance",
    "Law",
    "Limits",
    "Listed",
    "MoneyFlow",
    "Name",
    "Named",
    "NamedNetwork",
    "Number",
    "OpenPart",
    "PositiveCount",
    "PositiveLength",
    "PositiveTime",
    "Range",
    "Sampling",
    "ServiceSettings",
    "SpareRange",
    "StatedDemand",
    "StatedServices",
    "Store",
    "Target",
    "Terminals",
    "Value",
    "ValueKind",
    "caution_any_node",
    "closest",
    "cut_off_terminals",
    "did_you_mean",
    "exact_sum",
    "failure_limits",
    "format_key",
    "keyword",
    "law_of",
    "listed",
    "networks_in",
    "not_stated",
    "planned_work_faults",
    "quoted",
    "require_served",
    "supply_line",
    "unknown_logistics",
    "with_fitted_law",
    "with_observed_rate",
    "with_terminals",
]
