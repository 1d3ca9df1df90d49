"""Requirements and their verdicts in words, for every format."""

from dataclasses import dataclass

from relplan.report import formats
from relplan.report.wording import label
from relplan.stages.requirements import Verdict
from relplan.stages.results import Results

_MOST_DIGITS = 12


@dataclass(frozen=True)
class VerdictText:
    analysis: str
    requirement: str
    found: str
    passed: bool

    @property
    def word(self) -> str:
        return "Met" if self.passed else "Not met"


def verdict_texts(results: Results) -> list[VerdictText]:
    return [verdict_text(verdict, results.scenario.currency) for verdict in results.requirements]


def verdict_text(verdict: Verdict, currency: str | None) -> VerdictText:
    kind = verdict.kind
    if kind is None:
        return VerdictText(verdict.analysis, verdict.statement, verdict.finding, verdict.passed)

    def shown(value: float | None, digits: int, complement: float | None = None) -> str:
        return formats.of_kind(value, kind, currency, complement, digits)

    bounds = [
        (words, bound, complement)
        for words, bound, complement in (
            ("at least", verdict.min, verdict.min_complement),
            ("at most", verdict.max, verdict.max_complement),
        )
        if bound is not None
    ]
    limits = " and ".join(f"{words} {shown(bound, 8, rest)}" for words, bound, rest in bounds)
    requirement = f"{label(verdict.key)} {limits}"
    if verdict.value is None:
        return VerdictText(verdict.analysis, requirement, verdict.finding, verdict.passed)
    # A figure near its bound gets the digits that show on which side it lies.
    digits = next(
        (
            digits
            for digits in range(3, _MOST_DIGITS)
            if all(
                shown(verdict.value, digits, verdict.complement) != shown(bound, digits, rest)
                for _, bound, rest in bounds
            )
        ),
        _MOST_DIGITS,
    )
    remarks = [verdict.method] if verdict.method in ("approximate", "simulated") else []
    remark = ", ".join([*remarks, *filter(None, [verdict.finding.removeprefix("The ").rstrip(".")])])
    found = shown(verdict.value, digits, verdict.complement) + (f" ({remark})" if remark else "")
    return VerdictText(verdict.analysis, requirement, found, verdict.passed)


def overall(results: Results) -> str:
    total = len(results.requirements)
    missed = sum(not verdict.passed for verdict in results.requirements)
    if not total:
        return "No requirement is set."
    if total == 1:
        return "The requirement is not met." if missed else "The requirement is met."
    if not missed:
        return "Both requirements are met." if total == 2 else f"All {total} requirements are met."
    return f"{missed} of {total} requirements {'is' if missed == 1 else 'are'} not met."
