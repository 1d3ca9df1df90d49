import pytest

import relplan
from tests.support import ROOT, run_text

EXAMPLE = ROOT / "examples" / "house-style"


@pytest.fixture(scope="module")
def results():
    return run_text("blocks: {a: {component: {mtbf: 99 h, mttr: 1 h}}}")


def with_partial(folder, text):
    (folder / "stages").mkdir()
    (folder / "stages" / "evaluate.html").write_text(text)
    return folder


def test_the_example_style_applies_and_the_report_still_verifies(results):
    html = relplan.render(results, "html", templates=EXAMPLE).decode()
    assert "#0b5d4b" in html and 'class="logo"' in html
    found = relplan.verify(relplan.render(results, templates=EXAMPLE))
    assert found.status == "identical"
    assert "house.css" in found.notes[0]


def test_a_partial_can_add_to_the_built_in_one(results, tmp_path):
    partial = '<p>Ours: {{ result.availability | percent }}</p>{% include "builtin/stages/evaluate.html" %}'
    html = relplan.render(results, "html", templates=with_partial(tmp_path, partial)).decode()
    assert "Ours: 99%" in html and "Measures of the system" in html


@pytest.mark.parametrize(
    "source",
    [
        "{{ result.__class__.__mro__ }}",
        "{{ result.parse_file('pyproject.toml') }}",
        "{{ '{0.__class__}'.format(result) }}",
        "{% include '../pyproject.toml' %}",
        "{% include 'builtin/../templates/page.html' %}",
        "{{ asset('/etc/logo.png') }}",
        "{{ 'x' * 10 ** 12 }}",
        "{{ no_such_name }}",
        "{% if %}",
    ],
)
def test_a_template_that_oversteps_or_fails_is_named_with_its_line(results, tmp_path, source):
    with pytest.raises(relplan.InputError, match=r"stages/evaluate\.html:2"):
        relplan.render(results, "html", templates=with_partial(tmp_path, f"\n{source}"))


def test_rendering_fetches_nothing(results, tmp_path):
    picture = tmp_path / "own.svg"
    picture.write_bytes((EXAMPLE / "logo.svg").read_bytes())
    with pytest.raises(relplan.InputError, match="fetches nothing"):
        relplan.render(results, templates=with_partial(tmp_path, f'<img alt="" src="{picture.as_uri()}">'))
