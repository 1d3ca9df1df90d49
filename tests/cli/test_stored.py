"""What a release wrote must open in every later one. The files in tests/stored are never rebuilt."""

import json

import pytest

from relplan import run, verify
from relplan.report.comparison import ABSENT, differences
from tests.support import ROOT

pytestmark = pytest.mark.parametrize(
    "folder", sorted((ROOT / "tests/stored").iterdir()), ids=lambda it: it.name
)


def test_a_stored_scenario_gives_every_stored_key_and_figure(folder):
    stored = json.loads((folder / "results.json").read_text("utf-8"))
    found = differences(stored, run(folder / "scenario.yaml").to_dict())
    changed = [it for it in found if it.old is not ABSENT]
    assert [it.path for it in changed if not isinstance(it.old, str) or not isinstance(it.new, str)] == []


@pytest.mark.parametrize("name", ["results.json", "report.pdf"])
def test_a_stored_output_can_be_compared_with_its_scenario(folder, name, relplan):
    status, out = relplan("diff", str(folder / name), str(folder / "scenario.yaml"))[:2]
    assert (status, out.splitlines()[0]) == (0, "Nothing changed.")


def test_a_stored_report_can_be_rebuilt(folder):
    """A later release may word its pages otherwise, but finds no fault with what the report carries."""
    faults = verify(folder / "report.pdf").differences
    assert [
        fault for fault in faults if "attachment" in fault or "rebuilt:" in fault or "manifest" in fault
    ] == []
