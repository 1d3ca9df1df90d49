"""Runs a scenario's analyses in order, handing designs on and judging requirements."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any

from relplan.engine.basis import EFFORTS, USUAL, Effort, LimitError
from relplan.engine.system.efforts import Measure
from relplan.errors import InputError, Problem, RelplanError
from relplan.measures.dotted_keys import result_key
from relplan.measures.result_model import Result
from relplan.measures.system import SystemMeasures, caution_unstated, caution_without_repair, measures_behind
from relplan.readers.accounts import TableAccount, resource_units
from relplan.readers.hints import quoted
from relplan.readers.located import find_key
from relplan.runner.analyses import Analysis, Scenario, design_source
from relplan.runner.interface import Context, Effects, Outcome, Text
from relplan.runner.limits import Limits, require_served
from relplan.runner.outcomes import Results
from relplan.runner.provenance import provenance_of
from relplan.runner.registry import is_built_in, plugin_error
from relplan.runner.requirements import MORE_MARGIN, Verdict, concluded, unjudged, verdict_on
from relplan.scenario.cautions import said_once
from relplan.scenario.design import Design
from relplan.scenario.serving.stated import StatedDemand

ProgressOf = Callable[[str, float], None]
"""Receives an analysis's id, and the share of its work that is done."""


def run_scenario(
    scenario: Scenario, revision: str | None = None, progress: ProgressOf | None = None
) -> Results:
    run = _Run(scenario, progress)
    for analysis in scenario._analyses.values():
        run.progress(analysis.id, 0.0)
        run.carry_out(analysis)
        run.progress(analysis.id, 1.0)
    files, stages = run.reading.files, [analysis.stage.name for analysis in scenario._analyses.values()]
    return Results(
        scenario,
        provenance_of(files.scenario, files.contents, stages, revision, scenario._set_inputs),
        tuple(run.verdicts),
        run.warnings(),
        run.skipped,
        run.files,
        run.outcomes,
        dict(files.contents),
        run.tables(),
    )


def check_scenario(scenario: Scenario) -> tuple[tuple[Problem, ...], tuple[TableAccount, ...]]:
    """The warnings, and how each table was read.

    Raises InputError for what the stages can tell without their long work.
    """
    run = _Run(scenario, None)
    for analysis in scenario._analyses.values():
        with run.reading.collecting():
            run.check(analysis)
    if run.reading.problems:
        raise run.reading.error()
    return run.warnings(), run.tables()


def _holds_nan(value: object) -> bool:
    if isinstance(value, dict | list | tuple):
        return any(map(_holds_nan, value.values() if isinstance(value, dict) else value))
    return isinstance(value, float) and math.isnan(value)


class _Run:
    def __init__(self, scenario: Scenario, progress: ProgressOf | None) -> None:
        self.scenario = scenario
        self.progress = progress or (lambda name, share: None)
        self.reading = replace(
            scenario._reading,
            problems=[],
            warnings=list(scenario.warnings),
            tables=list(scenario._reading.tables),
        )
        self.outcomes: dict[str, Outcome] = {}
        self.skipped: dict[str, str] = {}
        self.verdicts: list[Verdict] = []
        self.files: dict[str, Text] = {}
        self._warn_of_demand()

    def _warn_of_demand(self) -> None:
        design = self.scenario.design
        if isinstance(design.serves, StatedDemand):
            from relplan.measures.serving.out_of_reach import demand_caution

            if caution := demand_caution(design, design.serves):
                place = self.scenario._system.places.top
                self.reading.warnings.append(place.problem(caution, "serves", "demand"))

    def warnings(self) -> tuple[Problem, ...]:
        return said_once(self.reading.warnings)

    def tables(self) -> tuple[TableAccount, ...]:
        """A file that two analyses read alike comes once."""
        return tuple({account.model_dump_json(): account for account in self.reading.tables}.values())

    def check(self, analysis: Analysis) -> None:
        """A design that is handed on is not known before the run, so an analysis of one is not checked."""
        if analysis.stage.check and analysis.design_from is None:
            context = self._context(analysis, self.scenario.design)
            result = self._call(analysis.stage.check, analysis, context)
            if isinstance(result, Result):
                self._judge(analysis, result, context)

    def carry_out(self, analysis: Analysis) -> None:
        design = self._design_for(analysis)
        if design is None:
            reason = f"It did not run, since {quoted(analysis.design_label)} gave no design."
            self.skipped[analysis.id] = reason
            self.verdicts += [
                unjudged(analysis.id, it.key, it.bounds, reason) for it in analysis.requirements
            ]
            return
        result, context = self._decided(analysis, design)
        file_names = {
            suffix: self._keep_file(f"{analysis.id}-{suffix}", text)
            for suffix, text in context._effects.files.items()
        }
        self.outcomes[analysis.id] = Outcome(
            id=analysis.id,
            options=analysis.options,
            result=result,
            design=design,
            design_from=analysis.design_label,
            next_design=context._effects.design,
            required_keys=tuple(str(it.key) for it in analysis.requirements),
            currency=context.currency,
            resource_units=resource_units(self.reading.tables, self.scenario._system.settings.resource_units),
            position=len(self.outcomes) + len(self.skipped) + 1,
            named_designs=context._effects.named_designs,
            limits={str(it.key): it.bounds for it in analysis.requirements},
            file_names=file_names,
            aims=self._aims() if design.serves is self.scenario.design.serves else {},
        )

    def _aims(self) -> dict[str, Limits]:
        return {
            name: limits
            for name, it in self.scenario._analyses.items()
            if it.design_from is None
            and isinstance(limits := getattr(it.options, "subject_to", None), Limits)
        }

    def _decided(self, analysis: Analysis, design: Design) -> tuple[Result, Context]:
        """Runs it again with more work for as long as that may settle a verdict."""
        verdicts, warnings, raised = len(self.verdicts), len(self.reading.warnings), dict[Measure, Effort]()
        for effort in *EFFORTS[EFFORTS.index(USUAL) + 1 :], None:
            del self.verdicts[verdicts:], self.reading.warnings[warnings:]
            context = replace(self._context(analysis, design), _raised=dict(raised))
            result = self._judged(analysis, context)
            open_keys = [it.key for it in self.verdicts[verdicts:] if it.advice == MORE_MARGIN]
            if not (open_keys and effort and context._effects.heeds_effort):
                break
            raised |= {measure: effort for key in open_keys for measure in measures_behind(key)}
        return result, context

    def _judged(self, analysis: Analysis, context: Context) -> Result:
        with self.reading.collecting():
            result = self._call(analysis.stage.run, analysis, context)
            if not isinstance(result, analysis.stage.result):
                raise plugin_error(analysis.stage.name, f"returned no {analysis.stage.result.__name__}.")
            if not is_built_in(analysis.stage.name) and _holds_nan(result.model_dump()):
                raise plugin_error(analysis.stage.name, "returned a figure that is not a number. Use None.")
            self._judge(analysis, result, context)
        if self.reading.problems:
            raise self.reading.error()
        assert isinstance(result, Result)
        return result

    def _design_for(self, analysis: Analysis) -> Design | None:
        if analysis.design_from is None:
            return self.scenario.design
        return self._handed_on(analysis.design_from, analysis.design_name)

    def _handed_on(self, source: str, name: str | None) -> Design | None:
        outcome = self.outcomes.get(source)
        if outcome is None:
            return None
        return outcome.next_design if name is None else outcome.named_designs.get(name)

    def _context(self, analysis: Analysis, design: Design) -> Context:
        earlier = {name: outcome.result for name, outcome in self.outcomes.items()}
        before = dict(takewhile(lambda entry: entry[0] != analysis.id, self.scenario._analyses.items()))
        progress = partial(self.progress, analysis.id)
        return Context(
            analysis.id,
            design,
            earlier,
            progress,
            self.scenario._system,
            self.reading,
            analysis.locator,
            Effects(design),
            _handed_on=lambda written, place: self._handed_on(*design_source(written, before, place)),
        )

    def _call(self, function: Callable[[Any, Context], Any], analysis: Analysis, context: Context) -> Any:
        try:
            return function(analysis.options, context)
        except LimitError as error:
            top = self.scenario._system.places.top
            place = analysis.locator if find_key(top.data, "analyses") else top.below("system")
            raise InputError([place.problem(str(error))]) from None
        except RelplanError:
            raise
        except Exception as error:
            if is_built_in(analysis.stage.name):
                raise
            raise plugin_error(analysis.stage.name, f"failed: {type(error).__name__}: {error}") from error

    def _judge(self, analysis: Analysis, result: Result, context: Context) -> None:
        effects = context._effects
        self.verdicts += [concluded(analysis.id, key, found) for key, found in effects.conclusions.items()]
        for written, bounds in effects.requirements.items():
            verdict = verdict_on(analysis.id, result_key(analysis.stage.result, written), bounds, result)
            self.verdicts.append(verdict.model_copy(update={"implied": True}))
        for requirement in analysis.requirements:
            key, bounds = requirement.key, requirement.bounds
            if key.path[-2:-1] == ("resources",) and (name := context.design.resource_named(key.path[-1])):
                key = replace(key, path=(*key.path[:-1], name))
            instead = analysis.stage.judged_instead
            if formula := next((step for step in key.path if step in instead), None):
                key = replace(key, path=tuple(instead.get(step, step) for step in key.path))
                context.warn(
                    f"Nothing bounds the {formula} formula, so {key} is judged in its place.",
                    *requirement.locator.path[-2:],
                )
            if effects.design is None:
                self.verdicts.append(unjudged(analysis.id, key, bounds, "The analysis gave no design."))
                continue
            if isinstance(result, SystemMeasures) and getattr(result, key.path[0], "") is None:
                require_served(key.path[0], context, *requirement.locator.path[-2:])
            try:
                self.verdicts.append(verdict_on(analysis.id, key, bounds, result))
            except ValueError as error:
                self.reading.problems.append(requirement.locator.problem(str(error), at_key=True))
            if key.path[-1] in ("reliability", "unreliability"):
                caution_without_repair(context, *requirement.locator.path[-2:])
            if isinstance(result, SystemMeasures) and key.path[0] in ("cost", "total_cost", "resources"):
                amount = key.path[-1].removeprefix("total_") if len(key.path) == 1 else key.path[-1]
                caution_unstated(context, effects.design, amount, *requirement.locator.path[-2:])

    def _keep_file(self, name: str, text: Text) -> str:
        """An id is the user's own text, and must not lead out of the folder or onto another file."""
        safe = re.sub(r"[^\w.-]+", "_", name).lstrip(".")[-100:]
        while safe.casefold() in map(str.casefold, self.files):
            safe = f"_{safe}"
        self.files[safe] = text
        return safe
