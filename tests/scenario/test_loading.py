import pytest

from tests.support import load_text, refusal, run_text, warnings_of

CLEAN = """relplan: 1
title: {title}
blocks:
  router:
    component: {{mtbf: 9999 h, mttr: 1 h, cost: 1500}}
"""


def with_router(component, more=""):
    return f"blocks:\n  router:\n    component: {component}\n{more}"


def run_bytes(content):
    return run_text("", {"s.yaml": content})


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Вузол зв'язку", "utf-8-sig"),
        ("Вузол зв'язку", "utf-16"),
        ("Вузол зв'язку", "utf-16-be"),
        ("Вузол зв'язку", "windows-1251"),
        ("Café à Zürich", "windows-1252"),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_saved_forms_give_the_same_result(title, encoding, line_end):
    text = CLEAN.format(title=title).replace("9999 h", "9\u00a0999\u00a0h").replace("\n", line_end)
    results = run_bytes(text.encode(encoding))
    assert results.scenario.title == title
    assert results.analyses["evaluate"].unavailability == pytest.approx(1e-4, rel=1e-12)
    assert bool(results.warnings) == encoding.startswith("windows")


def test_a_code_page_that_cannot_be_told_needs_the_setting():
    text = CLEAN.format(title="東京の局舎")
    assert "encoding: windows-1251" in refusal("", {"s.yaml": text.encode("cp932")})
    assert run_bytes(f"{text}encoding: cp932\n".encode("cp932")).scenario.title == "東京の局舎"


def test_every_fault_comes_at_once_with_its_place():
    message = refusal("""
        components:
          psu: {mtbf: 5000 h, mttr: 8}
        blocks:
          power: {component: pus, sparse: 1}
        system: {series: [powre]}
        analyses:
          evalute: {}
    """)
    assert message.splitlines() == [
        's.yaml:2:29: components.psu.mttr: "8" has no unit. Write it as "8 h" or "8 min".',
        's.yaml:4:22: blocks.power.component: There is no component "pus". Did you mean "psu"?',
        's.yaml:4:27: blocks.power.sparse: The key "sparse" is unknown. Did you mean "spares"?',
        's.yaml:5:19: system.series.0: There is no block "powre". Did you mean "power"?',
        's.yaml:7:3: analyses.evalute: There is no stage "evalute". Name one, as in "stage: evaluate". '
        'Did you mean "evaluate"?',
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_router("{cost: 1,500}"), 'splits "1,500" at the comma'),
        (with_router("{reliability: 0,5}"), 'splits "0,5" at the comma'),
        (with_router("{mttr: 2,5 h}"), 'splits "2,5 h" at the comma'),
        (with_router("{mtbf: '10,000 h'}"), "could mean 10000 or 10.000"),
        (with_router("{mtbf: 1 h, MTBF: 2 h}"), "repeated"),
        (with_router("{mtbf: 1 h, mtbf: 2 h}"), "repeated"),
        (with_router("{mtbf: 1 h, failure_rate: 2 /h}"), "only one of"),
        (with_router("{mtbf: 1 h, availability: 0.9}"), "cannot stand beside mtbf"),
        (with_router("{availability: 99.9}"), '"99.9%"'),
        (with_router("{cost: true}"), "not a number"),
        (with_router("{cost: .nan}"), "not a number"),
        (with_router("{mtbf:5 h}"), "space after the colon"),
        (with_router("{availability: 0.9}", "    crews: 1"), "cannot apply to a fixed availability"),
        (with_router("{mtbf: 1 h, per: 1 km}"), "needs a length"),
        (with_router("{mtbf: 1 h}", "    standby: 1"), "spares"),
        (with_router("{mtbf: 1 h}", "    standby: warm"), "load_factor"),
        (with_router("!!python/object:os.system {}"), "tag"),
        (with_router("{life: {distribution: weibull, mean: 1 h}}"), "needs shape"),
        (with_router("{mtbf: 1 h}", "    quantity: 3"), 'Did you mean "needed"'),
        ("blocks: {a: {units: 3}}", "needed and spares"),
        ("components: {psu: {}}\nsystem: psu", "It is a component"),
        (with_router("{resources: {power: 1, Power: 2}}"), "there twice"),
        ("blocks: 3", "keys and values"),
        ("blocks:\n\ta: {}", "tab"),
        ("blocks: {a: {}}\nsystem: [a]", "series"),
        ("blocks: {a: {}}\nsystem: {at_least: 2, of: [a]}", "more than the 1 parts"),
        ("blocks: {a: {}}\n---\nblocks: {b: {}}", "second YAML document"),
        ("relplan: 2", "later relplan"),
        ("title: Nothing", "nothing to evaluate"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    assert cause in refusal(text)


def test_a_format_version_is_required():
    assert "relplan: This key is required" in refusal("", {"s.yaml": "blocks: {a: {}}"})


def test_names_stay_text():
    design = load_text("blocks: {no: {}, 010: {}, 1.50: {}, 1:30 : {}, Київ: {}}").design
    assert list(design.blocks) == ["no", "010", "1.50", "1:30", "Київ"]


def test_anchors_and_merges():
    blocks = load_text("""
        blocks:
          a: &usual {component: {mtbf: 10 h}, spares: 1, crews: 1}
          b: {<<: *usual, spares: 2}
          c: *usual
    """).design.blocks
    assert [(block.spares, block.crews) for block in blocks.values()] == [(1, 1), (2, 1), (1, 1)]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (with_router("{mtbf: 4 h, mttr: 9000 h}"), "slower than failure"),
        (with_router("{failure_rate: 2% per 1.000 h}"), "dot is read as the decimal mark"),
        (with_router("{mtbf: 10.000 h}"), "dot is read as the decimal mark"),
        (with_router("{reliability: 0.001}"), "Did you mean failure_probability"),
        (with_router("{mtbf: 9 h}", "    common_cause: 5%"), "no effect"),
        (with_router("{mtbf: 9 h}", "    length: 5 km"), "no effect"),
        (with_router("{mtbf: 9 h}", "    common_cause: 5%\n    options: {crews: [1, 2]}"), "no effect"),
        (with_router("{mtbf: 9 h}", "    spares: 1\n    common_cause: 1"), "read as 100%"),
        (with_router("{mtbf: 9 h}", "economics: {horizon: 1 year, discount_rate: 1}"), "read as 100%"),
        (with_router("{mtbf: 9 h, mttr: 1 h}", "  fan: {component: {mtbf: 9 h}}"), "availability cannot be"),
        (with_router("{cost: 1}", "analyses: {evaluate: {require: {cost: {min: 1}}}}"), "Did you mean max"),
        (
            "system: {network: {terminals: all, link: {}, links: [{between: [A, B]}, {between: [B, A]}]}}",
            "list it once",
        ),
        (with_router("{mtbf: 9 h}", "system: {parallel: [router, router]}"), "adds no redundancy"),
    ],
)
def test_likely_mistakes_draw_a_warning(text, warning):
    assert warning in warnings_of(text)


def test_an_unused_block_draws_a_warning_and_costs_nothing():
    results = run_text("blocks: {a: {component: {cost: 1}}, b: {component: {cost: 2}}}\nsystem: a")
    assert results.analyses["evaluate"].cost == 1
    assert 'never uses "b"' in results.warnings[0].message


def test_nesting_is_limited():
    assert "limit of 100 levels" in refusal("system: " + "{series: [" * 60 + "a" + "]}" * 60)


def test_alias_expansion_is_limited():
    lines = [f"k{level}: &k{level} [{', '.join([f'*k{level - 1}'] * 9)}]" for level in range(1, 12)]
    assert "alias expanded" in refusal("k0: &k0 x\n" + "\n".join(lines))


def test_file_size_is_limited():
    assert "limit of 10 MB" in refusal("", {"s.yaml": b"#" * 10_000_001})


@pytest.mark.parametrize("joint", ["\n  ", ", "])
def test_the_number_of_blocks_is_limited(joint):
    entries = joint.join(f"b{number}: x" for number in range(50_001))
    text = f"blocks: {{{entries}}}" if joint == ", " else f"blocks:\n  {entries}"
    assert "limit of 50,000 entries" in refusal(text)


def test_the_number_of_values_is_limited():
    assert "limit of 1,000,000 values" in refusal("a: [" + "1," * 1_000_001 + "]")
