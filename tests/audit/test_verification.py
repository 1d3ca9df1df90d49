import io
import json

import pytest
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import FreeText
from pypdf.generic import NameObject, StreamObject

import relplan
from tests.audit.conftest import PARTS
from tests.audit.forging import built_by, edited, paint_over, pdf_object, with_attachment, with_page_changed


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
    found = relplan.verify(with_page_changed(built_by(results, **versions), "3750\u00a0", "1750\u00a0"))
    assert not found.passed
    assert found.differences[0].startswith("Page 1 reads") and "1750" in found.differences[0]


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


@pytest.mark.parametrize(
    ("versions", "build", "named"),
    [
        ({"fonttools": "4.0"}, {}, "fonttools"),
        ({"latex2mathml": "3.0"}, {}, "latex2mathml"),
        ({}, {"Pango": "1.44.0"}, "Pango"),
        ({}, {"source": "0"}, "Another release"),
    ],
)
def test_pages_that_other_software_drew_are_not_vouched_for(results, versions, build, named):
    found = relplan.verify(with_page_changed(built_by(results, **versions), "#14507a", "#14507b", **build))
    assert found.status == "equivalent" and named in found.reason
    assert any("statement on page" in note for note in found.notes)


def test_another_release_may_word_its_pages_otherwise(results):
    assert relplan.verify(with_page_changed(results, "Sign-off", "Approval", source="0")).passed
    assert not relplan.verify(with_page_changed(results, "Sign-off", "Approval")).passed


@pytest.mark.parametrize("forged", ["cost 3570<", "cost 37500<", "cost 3750.5<"])
def test_any_release_checks_the_statement(results, forged):
    found = relplan.verify(with_page_changed(results, "cost 3750<", forged, source="0"))
    assert 'should read “figure "evaluate" cost 3750”' in found.differences[0]


def test_the_statement_cannot_be_taken_away(results):
    found = relplan.verify(
        with_page_changed(results, 'class="statement" lang="en" style="', 'style="display: none;', source="0")
    )
    assert found.differences == ("No page has the report's statement.",)


def test_a_changed_number_on_page_one_shows_under_other_libraries(results):
    found = relplan.verify(with_page_changed(built_by(results, fonttools="4.0"), "3750\u00a0", "1750\u00a0"))
    assert found.differences == ("Page 1 reads “1750”, but should read “3750”.",)


def test_a_moved_decimal_comma_shows_under_other_libraries(results):
    results = built_by(results, fonttools="4.0")
    assert relplan.verify(with_page_changed(results, "99,9", "99,9", "uk")).passed
    found = relplan.verify(with_page_changed(results, "99,9", "9,99", "uk"))
    assert found.differences[0].startswith("Page 1 reads “9,99")


def test_a_page_painted_over(pdf):
    found = relplan.verify(edited(pdf, paint_over))
    assert found.differences == ("Page 1 has the same text, but is drawn differently.",)


def test_a_key_given_twice_is_refused(pdf):
    unpacked = edited(pdf, lambda writer: None)
    # The same length keeps the table of objects valid.
    twice = unpacked.replace(b"/Tabs /S", b"/Type /S", 1)
    assert twice != unpacked
    assert "Multiple definitions" in relplan.verify(twice).differences[0]


def test_an_attachment_with_two_streams_is_refused(pdf):
    def edit(writer):
        other = StreamObject()
        other.set_data(b"{}")
        files = next(it for it in writer.attachment_list if it.name == "results.json").pdf_object["/EF"]
        files[NameObject("/UF")], files[NameObject("/F")] = files.raw_get("/F"), writer._add_object(other)

    assert "two contents" in relplan.verify(edited(pdf, edit)).differences[0]


@pytest.mark.parametrize(("key", "cause"), [("/Alt", "tags"), ("/ActualText", "replaces what is shown")])
def test_other_words_for_a_screen_reader(pdf, key, cause):
    def edit(writer):
        writer.root_object["/StructTreeRoot"]["/K"][0].get_object().update(pdf_object({key: "All is well"}))

    assert cause in relplan.verify(edited(pdf, edit)).differences[0]


def test_other_metadata(pdf):
    def edit(writer):
        stream = writer.root_object["/Metadata"]
        stream.set_data(stream.get_data().replace(b">relplan<", b">the regulator<"))

    assert relplan.verify(edited(pdf, edit)).differences == ("The PDF's metadata were changed.",)


@pytest.mark.parametrize("wrap", [lambda pdf: b"GIF89a" + pdf, lambda pdf: pdf + b"<script>"])
def test_bytes_around_the_pdf(pdf, wrap):
    assert "Something stands" in relplan.verify(wrap(pdf)).differences[0]


def test_an_encrypted_copy_gets_a_plain_message(pdf):
    with pytest.raises(relplan.InputError, match="is encrypted"):
        relplan.verify(edited(pdf, lambda writer: writer.encrypt("", "owner", algorithm="RC4-128")))


def test_the_libraries_that_draw_are_recorded(pdf):
    manifest = json.loads(PdfReader(io.BytesIO(pdf)).attachments["manifest.json"][0])
    assert {"latex2mathml", "ziafont", "tinycss2", "pillow"} <= set(manifest["versions"])
    assert "not installed" not in manifest["versions"].values()
    assert set(manifest["build"]) == {"source", "Pango", "HarfBuzz", "zlib"}


def test_a_changed_title(pdf):
    found = relplan.verify(edited(pdf, lambda writer: writer.add_metadata({"/Title": "All is well"})))
    assert found.differences == ("The PDF's title or bookmarks were changed.",)
