import io

import openpyxl
import pytest

from tests.support import refusal, run_text, warnings_of

USES = "include: [{file}]\nblocks: {{a: {{component: router}}, b: {{component: psu}}}}"
YAML = """
components:
  router: {mtbf: 150000 h, mttr: 4.5 h, cost: 5200.5, resources: {power: 300}}
  psu: {mtbf: 250000 h, mttr: 30 min, cost: 1300, resources: {power: 12}}
"""


def workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


FORMS = {
    "c.yaml": YAML,
    "bare.yaml": YAML.replace("components:\n", ""),
    "cells.csv": "name,mtbf,mttr,cost,power\nrouter,150000 h,4.5 h,5200.5,300\npsu,250000 h,30 min,1300,12\n",
    "excel.csv": (
        "Price list;;;;\r\n;;;;\r\nName;MTBF (h);MTTR [h];Cost;Power, W\r\n"
        "router;150\u00a0000;4,5;5 200,50;300\r\n;;;;\r\npsu;250000;30 min;1300;12\r\n"
    ).encode("utf-8-sig"),
    "unicode.txt": (
        "name\tmtbf_h\tmttr_h\tcost\tpower\nrouter\t150000\t4.5\t5200.5\t300\npsu\t250000\t0.5\t1300\t12"
    ).encode("utf-16"),
    "book.xlsx": workbook(
        [
            ["Price list"],
            [],
            ["Name", "MTBF (h)", "MTTR (h)", "Cost", "Power"],
            ["router", 150000, 4.5, 5200.5, 300],
            [],
            ["psu", 250000, "30 min", 1300, 12],
        ]
    ),
}


@pytest.mark.parametrize("file", FORMS)
def test_every_form_gives_the_same_result(file):
    results = run_text(USES.format(file=file), {file: FORMS[file]})
    result = results.analyses["evaluate"]
    assert results.warnings == ()
    assert (result.cost, result.resources) == (6500.5, {"power": 312})
    assert result.availability == pytest.approx(150000 / 150004.5 * 250000 / 250000.5, rel=1e-14)


def test_a_bad_cell_is_named_by_line_and_column():
    table = "name,mtbf\nrouter,10 h\npsu,10\n"
    assert refusal(USES.format(file="c.csv"), {"c.csv": table}).startswith(
        'c.csv:3:2: components.psu.mtbf: "10" has no unit'
    )


def test_a_misspelt_heading_is_not_a_resource_in_silence():
    table = "name,mtbf (h),mtrr (h)\nrouter,10,1\npsu,10,1\n"
    assert 'Did you mean "mttr"' in warnings_of(USES.format(file="c.csv"), {"c.csv": table})


def test_a_component_is_defined_once():
    text = USES.format(file="c.yaml") + "\ncomponents: {psu: {cost: 1}}"
    assert "already defined at s.yaml:3" in refusal(text, {"c.yaml": YAML})


def test_an_include_cycle_is_refused():
    files = {"a.yaml": "include: b.yaml", "b.yaml": "include: a.yaml"}
    assert "s.yaml -> a.yaml -> b.yaml -> a.yaml" in refusal(USES.format(file="a.yaml"), files)


def test_an_include_counts_from_the_file_that_names_it():
    files = {"parts/all.yaml": "include: c.yaml", "parts/c.yaml": YAML}
    results = run_text(USES.format(file="parts/all.yaml"), files)
    assert list(results.provenance.inputs) == ["s.yaml", "parts/all.yaml", "parts/c.yaml"]


def test_another_currency_is_refused():
    text = USES.format(file="c.yaml") + "\ncurrency: EUR"
    assert "nothing is converted" in refusal(text, {"c.yaml": YAML + "currency: USD"})


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("MTBF (1000 h)", "5"),
        ("MTBF (100 h)", "50"),
        ("MTBF (000 h)", "5"),
        ("MTBF (10³ h)", "5"),
        ("Failure rate (/10⁶ h)", "200"),
        ("Failure rate (10^-6 /h)", "200"),
    ],
)
def test_a_heading_may_scale_its_column(heading, cell):
    table = f"name,{heading}\nrouter,{cell}\npsu,{cell}\n"
    assert run_text(USES.format(file="c.csv"), {"c.csv": table}).analyses["evaluate"].mttf == pytest.approx(
        2500
    )


def test_part_numbers_are_no_resource_and_a_price_under_another_heading_draws_a_warning():
    results = run_text(
        USES.format(file="c.csv"), {"c.csv": "name,Part no,List price\nrouter,1001,5\npsu,1002,7\n"}
    )
    assert results.analyses["evaluate"].resources == {"list_price": 12}
    assert 'Did you mean "cost"' in results.warnings[0].message


def test_a_missing_header_says_what_was_seen():
    assert 'This row has "Model" and "Cost"' in refusal(
        USES.format(file="c.csv"), {"c.csv": "Prices\nModel;Cost\nx;1\n"}
    )
