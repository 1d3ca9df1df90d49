import hashlib
import io
from dataclasses import replace

import pytest
from pypdf import PdfWriter
from pypdf.annotations import FreeText

import relplan
from relplan.report.pdf import print_pdf
from relplan.report.rendering import Rendering
from tests.support import run_text

SCENARIO = "include: parts.csv\nblocks: {a: {component: psu}, b: {component: psu, spares: 1}}"
PARTS = "name,mtbf,mttr,cost\npsu,999 h,1 h,1250\n"


@pytest.fixture(scope="module")
def results():
    return run_text(SCENARIO, {"parts.csv": PARTS})


@pytest.fixture(scope="module")
def pdf(results):
    return relplan.render(results)


def edited(pdf, edit):
    writer, stream = PdfWriter(clone_from=io.BytesIO(pdf)), io.BytesIO()
    edit(writer)
    writer.write(stream)
    return stream.getvalue()


def with_attachment(pdf, name, old, new, mend_manifest=False):
    def edit(writer):
        streams = {it.name: it._embedded_file for it in writer.attachment_list}
        before = streams[name].get_data()
        assert old in before
        streams[name].set_data(before.replace(old, new))
        if mend_manifest:
            digests = (hashlib.sha256(it).hexdigest().encode() for it in (before, before.replace(old, new)))
            streams["manifest.json"].set_data(streams["manifest.json"].get_data().replace(*digests))

    return edited(pdf, edit)


def with_page_changed(results, old, new):
    rendering = Rendering(results, {})
    html = rendering.content("html").decode()
    assert old in html
    return print_pdf(html.replace(old, new, 1), rendering._bundle.attachments, {})


def built_by(results, **versions):
    provenance = results.provenance.model_copy(update={"versions": results.provenance.versions | versions})
    return replace(results, provenance=provenance)


def test_an_untouched_report_is_identical(pdf):
    assert relplan.verify(pdf) == relplan.Verification("identical")


def test_a_report_that_is_only_packed_anew_is_equivalent(pdf):
    assert relplan.verify(edited(pdf, lambda writer: None)).status == "equivalent"


def test_other_versions_are_named(results):
    found = relplan.verify(relplan.render(built_by(results, numpy="1.0")))
    assert found.status == "equivalent"
    assert [line.partition(" (")[0] for line in found.other_versions] == ["numpy 1.0"]


def test_a_changed_attachment(pdf):
    found = relplan.verify(with_attachment(pdf, "parts.csv", b"999 h", b"9999 h"))
    assert not found.passed and "parts.csv was changed" in found.differences[0]


def test_a_changed_input_with_its_digest_mended(pdf):
    found = relplan.verify(with_attachment(pdf, "parts.csv", b"999 h", b"9999 h", mend_manifest=True))
    assert not found.passed and any("analyses.evaluate.availability" in line for line in found.differences)


def test_a_changed_result_with_its_digest_mended(pdf):
    found = relplan.verify(with_attachment(pdf, "results.json", b"3750.0", b"3570.0", mend_manifest=True))
    assert found.differences == (
        "results.json has 3570.0 at analyses.evaluate.cost, but the inputs give 3750.0.",
    )


def test_an_added_attachment(pdf):
    found = relplan.verify(edited(pdf, lambda writer: writer.add_attachment("note.txt", b"x")))
    assert not found.passed and "note.txt was added" in found.differences[0]


@pytest.mark.parametrize("versions", [{}, {"numpy": "1.0"}])
def test_a_changed_number_on_a_page(results, versions):
    found = relplan.verify(with_page_changed(built_by(results, **versions), "99.9%", "99.99%"))
    assert not found.passed
    assert found.differences[0].startswith("Page 1 reads") and "99.99%" in found.differences[0].replace(
        " ", ""
    )


@pytest.mark.parametrize("versions", [{}, {"numpy": "1.0"}])
def test_a_number_hidden_without_a_change_of_text(results, versions):
    results = built_by(results, **versions)
    found = relplan.verify(
        with_page_changed(results, '<div class="value">', '<div class="value" style="color: #eef3f7">')
    )
    assert found.differences == ("Page 1 has the same text, but is drawn differently.",)


def test_a_note_laid_over_a_page(pdf):
    note = FreeText(text="99.999%", rect=(50, 600, 200, 650))
    found = relplan.verify(edited(pdf, lambda writer: writer.add_annotation(0, note)))
    assert not found.passed and "annotation" in found.differences[0]


def test_a_report_reads_no_file_from_the_disk(results, tmp_path):
    outside = tmp_path / "parts.csv"
    outside.write_text(PARTS)
    named = with_attachment(
        relplan.render(results), "s.yaml", b"parts.csv", bytes(outside), mend_manifest=True
    )
    assert "is not attached" in relplan.verify(named).differences[0]


def test_a_later_manifest_is_refused(pdf):
    with pytest.raises(relplan.InputError, match="later relplan"):
        relplan.verify(with_attachment(pdf, "manifest.json", b'"relplan": 1,', b'"relplan": 2,'))


def test_what_is_no_report_is_bad_input(pdf):
    writer, blank = PdfWriter(), io.BytesIO()
    writer.add_blank_page(10, 10)
    writer.write(blank)
    for content in (b"relplan: 1", pdf[:2000], blank.getvalue()):
        with pytest.raises(relplan.InputError):
            relplan.verify(content)


def test_a_page_that_another_version_draws_differently_passes_with_a_note(results):
    found = relplan.verify(with_page_changed(built_by(results, matplotlib="3.0"), "#14507a", "#14507b"))
    assert found.status == "equivalent" and "drawn differently" in found.notes[0]


def test_a_changed_title(pdf):
    found = relplan.verify(edited(pdf, lambda writer: writer.add_metadata({"/Title": "All is well"})))
    assert found.differences == ("The PDF's title or bookmarks were changed.",)
