"""The assumptions and formulas behind a design's measures: only those that the design calls on."""

from collections.abc import Collection

from relplan.engine.structure import series_blocks
from relplan.figures import formats
from relplan.figures.elements import Formula
from relplan.figures.sentences import listed, say
from relplan.measures.prices import unpriced_in
from relplan.measures.system import SystemMeasures
from relplan.scenario.block import Block
from relplan.scenario.design import Design
from relplan.scenario.networks.network import networks_in
from relplan.scenario.serving.stated import StatedDemand

_LATEX = {
    "series": r"P = \prod_i P_i",
    "any_structure": r"Q = q_i \, Q_{i\,\mathrm{failed}} + (1 - q_i) \, Q_{i\,\mathrm{working}}",
    "hot_spares": r"R = \sum_{j=0}^{m} \binom{n+m}{j} (1-r)^j \, r^{n+m-j}",
    "standby_spares": r"\lambda_j = (n + \alpha (m - j)) \, \lambda",
    "mttf": r"\mathrm{MTTF} = \int_0^{\infty} R(t) \, dt",
    "block_under_repair": r"\pi Q = 0, \qquad A = \sum_{s \in U} \pi_s",
    "state_model": (
        r"\pi Q = 0, \qquad A = \sum_{s \in U} \pi_s, \qquad R(t) = e_1 \, e^{Q_{UU} \, t} \, \mathbf{1}"
    ),
    "time_reserve": r"1 - A = \pi_D \, e^{Q_{DD} \, t_d} \, \mathbf{1}",
    "time_reserve_without_repair": r"R(t) = R_0(t - t_d)",
    "simulated": r"\hat Q = \frac{1}{N} \sum_{k=1}^{N} w_k \, Q_k",
    "outages": (
        r"f = \sum_i B_i \, f_i, \qquad T_{\mathrm{up}} = A / f, \qquad T_{\mathrm{down}} = (1 - A) / f"
    ),
    "team": r"\pi \propto F! \, \prod_{j=1}^{F} \frac{1}{\min(j, c)} \, \prod_i w_i",
    "cycle": r"1 - A = \frac{1}{T} \int_0^{T} Q(t) \, dt",
    "overhaul": (
        r"\frac{1 - A}{A} = \frac{(1 - R(a)) \, d_{\mathrm{repair}} + R(a) \, d_{\mathrm{overhaul}}}"
        r"{\int_0^{a} R(t) \, dt}"
    ),
    "life_cycle_cost": r"C_{\mathrm{total}} = C + \frac{1 - (1 + r)^{-N}}{r} \, F",
}


def _has_reserve(design: Design) -> bool:
    return bool(design.groups) or any(block.time_reserve for block in design.blocks.values())


def system_formulas(design: Design, measures: SystemMeasures) -> list[Formula]:
    """For a Section that shows these measures."""
    blocks = design.blocks.values()
    unrepaired, repaired = measures.reliability is not None, measures.availability is not None
    applies = {
        "series" if series_blocks(design.structure) is not None else "any_structure": len(blocks) > 1,
        "hot_spares": unrepaired and any(it.size > it.needed and it.waiting_load == 1 for it in blocks),
        "standby_spares": unrepaired and any(it.size > it.needed and it.waiting_load < 1 for it in blocks),
        "mttf": measures.mttf is not None,
        "block_under_repair": measures.failure_frequency is not None and not all(it.states for it in blocks),
        "state_model": any(it.states for it in blocks),
        "time_reserve": repaired and _has_reserve(design),
        "time_reserve_without_repair": measures.mttf is not None and _has_reserve(design),
        "simulated": "simulated" in measures.methods.values(),
        "outages": measures.failure_frequency is not None and not design.is_joint,
        "team": repaired and any(it.team is not None for it in blocks),
        "cycle": repaired and any(it.proof_test for it in blocks),
        "overhaul": repaired and any(it.overhaul for it in blocks),
        "life_cycle_cost": measures.total_cost is not None,
    }
    return [
        Formula(
            say(f"modelling.formula.{key}.name"), _LATEX[key], say(f"modelling.formula.{key}.explanation")
        )
        for key, used in applies.items()
        if used
    ]


def system_assumptions(design: Design, measures: SystemMeasures) -> list[str]:
    """For a Section that shows these measures."""
    blocks = design.blocks.values()
    parts = [part for block in blocks for _, part, _ in block.parts(design.components)]
    has_outages = measures.failure_frequency is not None
    said = [
        len(blocks) > 1 and independence_assumption(design),
        networks_in(design.structure)
        and not isinstance(design.serves, StatedDemand)
        and say("modelling.connectivity_alone"),
        isinstance(design.serves, StatedDemand) and say("capacity.assumption.demand"),
        design.serves and say(f"modelling.served.{design.priced_measure}"),
        design.serves and measures.total_cost is not None and say("modelling.served.priced"),
        any(part.mtbf or part.mean_down_time or part.failure_rate is not None for part in parts)
        and say("modelling.constant_rate"),
        measures.availability is not None and say("modelling.long_run_means"),
        *(repair_assumptions(design, blocks) if has_outages else ()),
        any(block.states for block in blocks) and say("state_models.assumption"),
        any(block.revertive for block in blocks) and say("modelling.revertive"),
        _has_reserve(design) and say("modelling.reserve_is_renewed"),
        design.mission_time and say("modelling.mission", mission=formats.duration(design.mission_time)),
        (measures.reliability is not None or measures.mttf is not None) and say("modelling.without_repair"),
        measures.total_cost is not None and say("modelling.running_costs"),
        design.cost
        and (unpriced := unpriced_in(design))
        and say("modelling.unpriced", parts=listed(unpriced, 4)),
        (measures.availability is not None or measures.mttf is not None) and say("modelling.year_and_month"),
    ]
    return [text for text in said if isinstance(text, str)]


def independence_assumption(design: Design) -> str:
    return say("logistics.assumption.dependent" if design.is_joint else "modelling.independent_blocks")


def repair_assumptions(design: Design, blocks: Collection[Block]) -> list[str]:
    """How these blocks are found failed, put right and kept up."""
    if not (blocks := [it for it in blocks if not it.states]):
        return []
    parts = [part for block in blocks for _, part, _ in block.parts(design.components)]
    teams, stores = (any(getattr(it, key) is not None for it in blocks) for key in ("team", "store"))
    hidden, planned = any(it.has_hidden_mode for it in parts), any(it.maintenance for it in blocks)
    overhauled = any(it.overhaul for it in blocks)
    is_plain = not (hidden or planned or overhauled)
    applies = {
        "logistics.assumption.repair" if teams or stores else "modelling.exponential_repair": True,
        "modelling.failures_are_noticed": is_plain,
        "planned.assumption.hidden" if hidden else "planned.assumption.noticed": not is_plain,
        "planned.assumption.not_counted": hidden and not (planned or overhauled),
        "planned.assumption.modes": any(it.modes for it in parts),
        "planned.assumption.maintenance": planned,
        "planned.assumption.overhaul": overhauled,
        "logistics.assumption.order": teams or stores,
        "logistics.assumption.orders": stores,
        "logistics.assumption.own_crews" if teams else "modelling.own_crews": any(
            it.team is None for it in blocks
        ),
        "logistics.assumption.criticality": (teams or stores) and len(blocks) > 1,
    }
    return [say(name) for name, is_said in applies.items() if is_said]
