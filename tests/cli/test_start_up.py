"""A small run is quick because of what it does not import."""

import subprocess
import sys
from importlib.metadata import version

from relplan.runner.provenance import installed_versions
from tests.support import ROOT

RUN = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from relplan.cli.main import main
main()
"""
LIBRARIES = (
    "babel scipy matplotlib weasyprint jinja2 fontTools networkx openpyxl pypdf rich numpy.ma numpy.random"
    " typer"
)
PACKAGES = """
    figures.formats report.parts report.manifest audit.diff cli.batch readers.tables readers.topologies
    readers.logs scenario.changes measures.uncertain engine.joint engine.block.state_model
    engine.rare_event.cycles engine.simulation.group engine.capacity engine.stock engine.services
    engine.life_data engine.evidence engine.uncertainty.drawn engine.allocation.confidence
    engine.allocation.branch_and_bound engine.allocation.ties.reduction engine.system.stacks
    engine.structure.decision_diagrams.builder engine.block.without_repair.ageing
"""
MOST_MODULES = 228
"""Past this, import what only some scenarios need in the function that uses it."""


def test_the_starter_to_json_loads_only_what_it_uses():
    command = [sys.executable, "-c", RUN, "run", ROOT / "scenarios/starter.yaml", "--json"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())
    stages = {name.split(".")[2] for name in loaded if name.startswith("relplan.stages.")}
    assert stages == {"evaluate", "optimize"}
    unused = [*LIBRARIES.split(), *(f"relplan.{name}" for name in PACKAGES.split())]
    assert [name for name in unused if name in loaded] == []
    assert sum(name.startswith("relplan") for name in loaded) <= MOST_MODULES


def test_the_recorded_versions_are_those_of_the_packages():
    recorded = {name: it for name, it in installed_versions().items() if name != "python"}
    assert recorded == {name: version(name) for name in recorded}


DATACLASSES = """
from dataclasses import FrozenInstanceError, dataclass, field, replace
import inspect, pickle

@dataclass(frozen=True, order=True)
class Base:
    a: int
    b: list = field(default_factory=list, compare=False)

class Plain(Base):
    pass

@dataclass(frozen=True, slots=True)
class More(Base):
    c: int = field(default=3, kw_only=True)

print(Plain(1), Base(1) == Base(1, [2]), Base(1) < Base(2), replace(More(1), c=4), inspect.signature(More))
print(hash(More(1)) == hash((1, 3)), pickle.loads(pickle.dumps(More(2))), Base.__init__.__qualname__)
try:
    Plain(1).a = 2
except FrozenInstanceError as error:
    print(error)
"""


def test_dataclasses_behave_the_same_in_the_tuned_process():
    tuning = "from relplan.cli.start_up import tune_process; tune_process()"
    plain, tuned = (
        subprocess.run([sys.executable, "-c", first + DATACLASSES], capture_output=True, check=True).stdout
        for first in ("", tuning)
    )
    assert tuned == plain and b"cannot assign" in plain


def test_a_reader_that_goes_away_draws_no_message():
    command = [sys.executable, "-m", "relplan", "run", ROOT / "scenarios/starter.yaml", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 1)
