"""The fault tree that --format opsa writes, read back by relplan and by SCRAM."""

import random
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import relplan
from relplan.engine.basis import ROUGH
from relplan.measures.system import system_model
from relplan.report.open_psa import open_psa
from tests.support import EXAMPLES, load_text, run_text
from tests.test_combinations import BASE, SETTINGS, merged

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def exported(scenario):
    return open_psa(scenario.design, scenario.title, scenario._system.places)


def read_back(text):
    return run_text("system: {fault_tree: {file: tree.xml}}", {"tree.xml": text}).analyses["evaluate"]


def scram(text, folder, *options):
    (folder / "tree.xml").write_text(text, "utf-8")
    ran = subprocess.run(
        ["scram", *options, folder / "tree.xml"], capture_output=True, text=True, check=False
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def scrams_probability(text, folder):
    report = scram(text, folder, "--bdd", "--probability", "true", "-l", "1")
    (found,) = re.findall(r'<sum-of-products[^>]* probability="([^"]+)"', report)
    return float(found)


@needs_scram
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_scram_agrees_on_an_example(example, tmp_path, monkeypatch):
    # Both sides start from the same figures of the blocks, so simulated ones may be rough.
    monkeypatch.setattr("relplan.engine.system.efforts.USUAL", ROUGH)
    scenario = relplan.load(example)
    if not scenario.design.blocks:
        with pytest.raises(relplan.InputError, match="needs a system"):
            exported(scenario)
        return
    text, model = exported(scenario).text, system_model(scenario.design)
    if model.importance_by is None:
        scram(text, tmp_path, "--validate")
        assert "The events have no probabilities" in text
        return
    own = (
        model.steady_state.availability
        if model.importance_by == "availability"
        else model.reliability.probability
    )
    assert scrams_probability(text, tmp_path) == pytest.approx(own.complement, rel=1e-5)


NAMES = ["a", "A", "1st pump", "a.b", "x--y", "насос", "<&>", "top"]
BRIDGE = ["pq", "pr", "qr", "qs", "rs"]


def random_gate(rng, depth):
    if not depth:
        return rng.choice(NAMES)
    inputs = [random_gate(rng, rng.randrange(depth)) for _ in range(rng.randint(1, 4))]
    links = [{"between": list(ends), "via": ends} for ends in BRIDGE]
    return rng.choice(
        [
            *({key: inputs} for key in ("any", "all", "xor")),
            {"at_least": rng.randint(1, len(inputs)), "of": inputs},
            {"not": inputs[0]},
            {"all": [{"house": rng.random() < 0.7}, *inputs]},
            {"structure": {"network": {"links": links, "terminals": ["p", "s"]}}},
        ]
    )


@settings(max_examples=25)
@given(st.integers(0, 2**32))
@example(4096)
def test_any_structure_keeps_its_probability(tmp_path_factory, seed):
    rng = random.Random(seed)
    blocks = {name: {"component": {"reliability": rng.choice([0.5, 0.9, 0.999])}} for name in NAMES + BRIDGE}
    top = {"any": [random_gate(rng, 3), {"all": NAMES[:2]}]}
    results = run_text({"blocks": blocks, "system": {"fails_when": top}})
    text, expected = relplan.render(results, "opsa").decode(), results.analyses["evaluate"].unreliability

    assert read_back(text).unreliability == pytest.approx(expected, rel=1e-9)
    if shutil.which("scram"):
        assert scrams_probability(text, tmp_path_factory.mktemp("tree")) == pytest.approx(expected, rel=1e-5)


def test_dependence_is_one_event_that_says_what_it_is():
    scenario = merged(BASE, SETTINGS["team"] | {"system": {"parallel": ["a", "b", "c"]}})
    found, export = run_text(scenario).analyses["evaluate"], exported(load_text(scenario))
    events = {it.get("name"): it for it in ElementTree.fromstring(export.text).iter("define-basic-event")}

    assert read_back(export.text).unreliability == pytest.approx(found.unavailability)
    assert "a fault tree cannot say" in export.caution and export.caution in events["dependence"][0].text
    for name, block in found.blocks.items():
        assert float(events[name].find("float").get("value")) == pytest.approx(block.unavailability)
    assert not exported(load_text(BASE)).caution
