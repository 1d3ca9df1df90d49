"""Page one says where today's design stands, and what to buy."""

import html
import re

import pytest

from relplan import render
from tests.support import page_text, run_text

# Today a is down 1% of the time, or 87.6 h a year; with a spare 1e-4, or 52.6 min.
SITE = """
currency: EUR
blocks: {a: {component: {unavailability: 0.01, cost: 1234.5}, options: {spares: {max: 2}}}}
analyses:
"""


def first_page(analyses, site=SITE):
    results = run_text(site + analyses)
    page = html.unescape(render(results, "html").decode()).partition("<header")[2].partition("</header>")[0]
    page = page.replace("\u00a0", " ").replace("\u202f", " ")
    return results, page, re.findall(r'class="overall (\w+)">. ([^<]*)', page)


@pytest.mark.parametrize("limit", ["downtime_per_year: {max: 2 h}", "availability: {min: 99.97%}"])
def test_a_miss_today_is_shown_although_the_run_passes(limit):
    results, page, banners = first_page(f"  optimize: {{minimize: cost, subject_to: {{{limit}}}}}")
    assert results.passed
    assert banners == [
        ("bad", "Today's design misses the target."),
        ("good", "With the recommended changes, the requirement is met."),
    ]
    assert "Today the system is down 87.6 h a year, against a target of 2" in page
    assert "is down 52.6 min a year (99.99% available)" in page
    assert "a gets 1 hot spare. That costs 1234.50 EUR more" in page


def test_the_margin_says_how_wrong_the_inputs_may_be():
    _, page, _ = first_page("  optimize: {minimize: cost, subject_to: {downtime_per_year: {max: 2 h}}}")
    assert "holds until the downtime is about 2.3 times as high" in page


def test_a_requirement_on_a_later_evaluation_is_held_against_today_too():
    _, _, banners = first_page(
        "  optimize: {maximize: availability}\n"
        "  evaluate: {design: optimize, require: {availability: {min: 99.9%}}}"
    )
    assert banners[0] == ("bad", "Today's design misses the target.")


def test_a_design_that_needs_no_change_is_plain_green():
    _, _, banners = first_page("  optimize: {minimize: cost, subject_to: {availability: {min: 98%}}}")
    assert banners == [("good", "The requirement is met.")]


def test_a_requirement_that_today_was_not_held_to_is_not_plain_green():
    _, _, banners = first_page(
        "  optimize: {maximize: availability}\n"
        "  simulate: {design: optimize, runs: 99, horizon: 1 year, require: {unavailability: {max: 0.5}}}",
        SITE.replace("unavailability: 0.01", "mtbf: 990 h, mttr: 10 h"),
    )
    assert [tone for tone, _ in banners] == ["warning", "good"]


def test_a_house_style_with_one_banner_is_not_green_either(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/summary.html").write_text(
        "[{{ report.tone }}: {{ report.overall }}]{{ figure(report.front) }}"
    )
    results = run_text(SITE + "  optimize: {minimize: cost, subject_to: {availability: {min: 99.9%}}}")
    assert "[warning: Today&#39;s design misses" in render(results, "html", templates=tmp_path).decode()


def test_a_choice_says_that_it_does_not_see_part_capacity_and_what_all_nodes_means():
    scenario = """
        components: {line: {mtbf: 100 h, mttr: 1 h%s}}
        system:
          network: {link: {component: line}, terminals: %s, links: [{between: [a, b]}, {between: [b, c]}]}
        analyses: {compare: {alternatives: {faster: {components: {line: {mttr: 30 min}}}}}}
    """
    plain, both = page_text(scenario % ("", "[a, c]")), page_text(scenario % (", capacity: 5", "all"))
    for said in ("neither counted nor priced", "whenever any one node is cut off"):
        assert said in both and said not in plain


@pytest.mark.parametrize(("today", "tones"), [("99.97%", ["bad", "good"]), ("99.999%", ["bad", "bad"])])
def test_a_miss_that_the_recommendation_mends_is_red_only_once(today, tones):
    _, _, banners = first_page(
        f"  evaluate: {{require: {{availability: {{min: {today}}}}}}}\n"
        "  optimize: {minimize: cost, subject_to: {availability: {min: 99.97%}}}"
    )
    assert [tone for tone, _ in banners] == tones and "1 of 2 requirements is not met" in str(banners)
