"""What a stage is, and what it is given to work with."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from relplan.engine.basis import USUAL, Effort, Progress
from relplan.engine.structure.tree import Structure
from relplan.engine.system.efforts import Efforts, Measure
from relplan.errors import InputError
from relplan.measures.result_model import Result
from relplan.readers.accounts import Units
from relplan.readers.located import Locator
from relplan.readers.reading import Reading
from relplan.runner.bounds import Bounds
from relplan.runner.built_in import DEFAULT_STAGE
from relplan.runner.limits import Limits
from relplan.scenario.base import Options
from relplan.scenario.design import Design
from relplan.scenario.loading import System
from relplan.scenario.serving.settings import DemandSettings, ServiceSettings
from relplan.scenario.serving.stated import StatedDemand, StatedServices

if TYPE_CHECKING:
    from relplan.engine.life_data.lives import Lives
    from relplan.figures.elements import Section, Summary
    from relplan.readers.logs.outage_log import OutageLog
    from relplan.scenario.changes.inputs import Input
    from relplan.scenario.log_settings import LogSettings

OptionsT = TypeVar("OptionsT", bound=Options)
ResultT = TypeVar("ResultT", bound=Result)
Text = str | Callable[[], str]


@dataclass(frozen=True)
class Conclusion:
    statement: str
    passed: bool
    finding: str
    undecided: bool = False
    advice: str = ""


@dataclass
class Effects:
    """What an analysis leaves behind besides its result."""

    design: Design | None
    requirements: dict[str, Bounds] = field(default_factory=dict)
    conclusions: dict[str, Conclusion] = field(default_factory=dict)
    files: dict[str, Text] = field(default_factory=dict)
    named_designs: dict[str, Design] = field(default_factory=dict)
    heeds_effort: bool = False
    """Whether running it again with more work could narrow its bounds."""


@dataclass(frozen=True)
class Context:
    """One analysis's view of the run. In `warn` and `refuse`, `keys` lead to the option at fault."""

    id: str
    design: Design
    earlier: Mapping[str, Result]
    """The results of the analyses before this one, by id."""
    progress: Progress
    _system: System
    _reading: Reading
    _locator: Locator
    _effects: Effects
    _raised: Mapping[Measure, Effort] = field(default_factory=dict)
    """More work for the measures on which a verdict hangs."""
    _handed_on: Callable[[str, Locator], Design | None] = lambda written, place: None

    @property
    def currency(self) -> str | None:
        return self._system.settings.currency

    @property
    def written_design(self) -> Design:
        """`design` with any changes that were merged into it, but before an analysis chose or measured."""
        written: Design = (self.design._source or self._system.design._source).design
        return written

    def efforts(self) -> Efforts:
        """How much to simulate. A stage that asks is run again with more while a verdict is undecided."""
        self._effects.heeds_effort = True
        return Efforts(self._raised, progress=self.progress)

    def availability_effort(self) -> Effort:
        """Of those, the one for availability."""
        self._effects.heeds_effort = True
        return self._raised.get("availability", USUAL)

    def warn(self, message: str, *keys: str | int) -> None:
        self._reading.warnings.append(self._locator.problem(message, *keys))

    def refuse(self, message: str, *keys: str | int) -> InputError:
        """The error to raise for input that the stage cannot honour."""
        return InputError([self._locator.problem(message, *keys)])

    def warn_of_block(self, block: str, message: str, key: str = "") -> None:
        self._reading.warnings.append(self._system.places.of_block(block, message, key))

    def refuse_block(self, block: str, message: str, key: str = "") -> InputError:
        return InputError([self._system.places.of_block(block, message, key)])

    def read(self, file: str, *keys: str | int) -> bytes:
        """A file that the scenario names. The report attaches it, so that it can be verified."""
        return self._reading.read_bytes(file, self._locator.below(*keys))[1]

    def read_log(self, settings: "LogSettings") -> "OutageLog":
        """The outage log that the options describe, with every row used, warned of or refused."""
        from relplan.readers.logs.outage_log import read_log

        return read_log(self._reading, settings.described(), self._locator)

    def read_amounts(self, file: str, column: str, *keys: str | int) -> tuple[list[float], str]:
        """The numbers in one column of a table, none below zero, and the unit in its heading."""
        from relplan.readers.tables.amounts import read_amounts

        return read_amounts(self._reading, file, column, self._locator.below(*keys))

    def read_demand(self, settings: DemandSettings) -> StatedDemand:
        """The one that the options give, or else that under `serves`."""
        if settings.demand is not None:
            from relplan.scenario.serving.demand import read_demand

            return read_demand(settings, self._reading, self._locator)
        if not isinstance(self.design.serves, StatedDemand):
            raise self.refuse('Give a demand, as in "demand: 900", here or under serves.')
        return self.design.serves

    def find_services(self, settings: ServiceSettings) -> tuple[Design, StatedServices]:
        """Those that the options name, or else those under `serves`, with a design that has their blocks."""
        from relplan.scenario.serving.services import find_services, own_systems

        design = self.design
        structures: Sequence[Structure] = ()
        if not settings.names_services:
            if not isinstance(design.serves, StatedServices):
                raise self.refuse("Give from and to, as in {from: Core, to: all}, or services.")
            return design, design.serves
        if further := own_systems(settings, self._locator):
            from relplan.scenario.changes.applying import changed

            design, structures = changed(
                design, {}, self._locator, self._reading, "With these structures", further
            )
        return design, find_services(settings, design.structure, structures, self._locator)

    def read_lives(
        self,
        file: str,
        time_unit: str | None,
        columns: Mapping[str, Sequence[str]],
        states: Mapping[str, Sequence[str]],
    ) -> "Lives":
        """A table of ages at failure or suspension. The arguments are the options of these names."""
        from relplan.readers.lives.lives_file import read_lives

        return read_lives(self._reading, self._locator, file, time_unit, columns, states)

    def as_scenario(self, design: Design, require: Mapping[str, Any]) -> str:
        """The text of a scenario that checks this design against `require`, and needs no other file."""
        from relplan.scenario.writing import design_as_scenario

        analyses = {DEFAULT_STAGE: {"require": dict(require)} if require else {}}
        return design_as_scenario(self._system.settings, design, analyses)

    def design_from(self, analysis: str, *keys: str | int) -> Design | None:
        """What an earlier analysis handed on, named as under `design`; None if it had nothing to give."""
        return self._handed_on(analysis, self._locator.below(*keys))

    def changed(
        self, change: Mapping[str, Any], *keys: str | int, opening: str = "With this change"
    ) -> Design:
        """The design with a piece of scenario merged in. `opening` begins a message about its effects."""
        from relplan.scenario.changes.applying import changed

        return changed(self.design, change, self._locator.below(*keys), self._reading, opening).design

    def input(self, name: str, *keys: str | int) -> "Input":
        """An input of the design, by its parameter or its path."""
        from relplan.scenario.changes.inputs import find_input

        return find_input(self.design, name, self._locator.below(*keys), self._reading)

    def hand_on(self, design: Design | None, name: str | None = None) -> None:
        """Give later analyses this design in place of the one received; None if there is none to give.

        With `name`, one of those that the Stage's `designs` lists, they get it by `design: ID.NAME`.
        """
        if name is None:
            self._effects.design = design
        elif design is not None:
            self._effects.named_designs[name] = design

    def require(self, key: str, bounds: Bounds) -> None:
        """Have a result key judged like a requirement, as for a target among the options."""
        self._effects.requirements[key] = bounds

    def conclude(
        self, key: str, statement: str, passed: bool, finding: str = "", *, advice: str = ""
    ) -> None:
        """Add a verdict of the stage's own. One that fails gives exit status 1.

        With `advice` on how to settle it, one that has not passed is undecided.
        """
        self._effects.conclusions[key] = Conclusion(
            statement, passed, finding, bool(advice) and not passed, advice
        )

    def write(self, suffix: str, text: Text) -> None:
        """Add the file <id>-<suffix> to the outputs. A function is called only if they are written."""
        self._effects.files[suffix] = text


@dataclass(frozen=True)
class Outcome:
    """One analysis as it ran: what its finding and its section are made from."""

    id: str
    options: Options
    result: Result
    design: Design
    """The design that it worked on."""
    design_from: str | None
    """The id of the analysis that handed that design on; None for the system as described."""
    next_design: Design | None
    """The one that it handed on."""
    required_keys: tuple[str, ...]
    """The result keys under its `require`."""
    currency: str | None
    resource_units: Units
    position: int
    """Its place among the analyses, from 1."""
    named_designs: Mapping[str, Design] = field(default_factory=dict)
    """Those that it handed on under a name."""
    limits: Mapping[str, Bounds] = field(default_factory=dict)
    """The `min` and `max` under its `require`, by result key. A probability comes with its `complement`."""
    file_names: Mapping[str, str] = field(default_factory=dict)
    """The name that each of its files has among the outputs, by the suffix given to `Context.write`."""
    _said: tuple[str, ...] = ()
    _covered: tuple[tuple[str, Design], ...] = ()
    aims: Mapping[str, Limits] = field(default_factory=dict)
    """The `subject_to` of each analysis of the system as described, by id, if `design` serves the same."""

    def is_said(self, text: str | None) -> bool:
        """For a section: whether a finding, a caution or a warning has this text already."""
        return any(text in other for other in self._said) if text else False

    def unless_said(self, text: str | None) -> str:
        return "" if self.is_said(text) else text or ""

    def is_covered(self, topic: str, design: Design | None) -> bool:
        """For a section: whether another analysis's Summary `covers` this topic for this design."""
        return any(topic == other and design is subject for other, subject in self._covered)


@dataclass(frozen=True)
class Stage(Generic[OptionsT, ResultT]):
    """A kind of analysis. Other packages name one in the entry-point group `relplan.stages`."""

    name: str
    options: type[OptionsT]
    result: type[ResultT]
    run: Callable[[OptionsT, Context], ResultT]
    template: str = ""
    """Jinja source of its section and sentences. Without it, the section is a table of the result."""
    title: str = ""
    """The section's heading."""
    summary: str = ""
    """One line for `relplan stages`."""
    headline: Callable[[ResultT], str] | None = None
    """Gives the answer in a sentence, for the report's first page and the terminal."""
    check: Callable[[OptionsT, Context], object] | None = None
    """For `relplan check`: raises what `run` would raise for bad input, without the long work."""
    finding: "Callable[[Outcome], Summary] | str | None" = None
    """In place of `headline`: the answer with its key figures and cautions.

    This and `section` may be "module:function", which is imported only when it is wanted.
    """
    section: "Callable[[Outcome], Section] | str | None" = None
    """Gives the template's `view`, such as charts and tables, with the assumptions and formulas."""
    answers: tuple[str, ...] | None = None
    """The result keys that `diff` shows first. Given them, it leaves out other plain numbers."""
    designs: Callable[[OptionsT], Collection[str]] | None = None
    """The names of the designs that it hands on beside its own."""
    varies_spares: bool = False
    """Whether it tries other counts of spares, so that settings for spares matter in a block with none."""
    hands_on: tuple[str, str] | None = None
    """An option that serves only later analyses, and what it gives them. Left unused, it draws a warning."""
    judged_instead: Mapping[str, str] = field(default_factory=dict, hash=False)
    """For a result key that holds a formula without bounds: the key beside it that requirements use."""


AnyStage = Stage[Any, Any]
