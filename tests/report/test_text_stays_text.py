"""A scenario's words, in every place that takes words, through every format."""

import io
import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from pypdf import PdfReader

import relplan
from relplan.cli.terminal import plain
from tests.support import run_text

WORDS = "<script>x</script><img src=a.png>&amp;\"'$\\frac{$ {{7*7}} [a](b) *|* Київ"


@pytest.fixture(scope="module")
def results():
    component = {"mtbf": "100 h", "mttr": "1 h", "cost": 5, "source": WORDS, "resources": {WORDS: 1}}
    other = f"2{WORDS}"
    network = {"terminals": [WORDS, "B"], "links": [{"between": [WORDS, "B"], "via": other}]}
    scenario = {
        "relplan": 1,
        "title": WORDS,
        "description": WORDS,
        "currency": WORDS,
        "document": dict.fromkeys(("id", "revision", "author", "date"), WORDS),
        "components": {WORDS: component},
        "blocks": {name: {"component": WORDS, "description": WORDS} for name in (WORDS, other, f"3{WORDS}")},
        "system": {"series": [WORDS, {"network": network}]},
        "analyses": {
            WORDS: {
                "stage": "evaluate",
                "description": WORDS,
                "require": {f"blocks.{WORDS}.cost": {"max": 1}},
            },
            other: {"stage": "optimize", "maximize": "availability", "options": {"spares": {"max": 1}}},
        },
    }
    return run_text("", {"s.yaml": json.dumps(scenario)})


def parsed(html):
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(html)
    return tags, texts


def test_html_is_self_contained_and_holds_no_markup_of_the_users(results):
    tags, texts = parsed(relplan.render(results, "html").decode())
    assert WORDS in texts
    assert not {"script", "link", "iframe", "object"} & {tag for tag, _ in tags}
    addresses = [
        value for _, attributes in tags for key, value in attributes.items() if key in ("src", "href")
    ]
    assert addresses and all(address.startswith(("data:", "#")) for address in addresses)


def test_pdf(results):
    reader = PdfReader(io.BytesIO(relplan.render(results, "pdf")))
    assert reader.metadata.title == WORDS
    assert "".join(WORDS.split()) in "".join(reader.pages[0].extract_text().split())


def test_markdown(results):
    tags, texts = parsed(
        MarkdownIt("commonmark").enable("table").render(relplan.render(results, "md").decode())
    )
    assert texts.count(WORDS) >= 2
    assert not {"script", "img", "a", "em", "code"} & {tag for tag, _ in tags}


def test_junit(results):
    suite = ElementTree.fromstring(relplan.render(results, "junit"))[0]
    assert suite.get("name") == WORDS
    assert len(suite.findall("testcase")) == len(results.requirements)
    assert len(suite.findall("testcase/failure")) == int(suite.get("failures")) == 1


@pytest.mark.parametrize("text", ["\x1b[2Jgone", "a\n::error::b", "  ::stop-commands::x", "\u202eevil"])
def test_the_terminal_gets_no_commands(text):
    line = plain(text)
    assert line.isprintable() and not line.lstrip().startswith("::")
