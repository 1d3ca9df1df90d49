"""Bounds from the scenario to the verdict, in every format."""

import json
from xml.etree.ElementTree import fromstring

import pytest

import relplan
from tests.engine.block.examples import block, erlang
from tests.engine.block.labelled_reference import LabelledBlock
from tests.support import html_of, load_text, refusal, run_text, warnings_of

ERLANG = "{distribution: gamma, mean: %d h, shape: 2}"
UNIT = f"{{life: {ERLANG % 400}, repair: {ERLANG % 20}, cost: 10, repair_cost: 1}}"
PAIR = f"blocks: {{a: {{component: {UNIT}, spares: 1, crews: 1}}}}\n"


def truth(spares):
    return LabelledBlock(block(erlang(400, 2), erlang(20, 2), 1, spares, crews=1)).steady()[0]


def requiring(most):
    return f"{PAIR}analyses: {{evaluate: {{require: {{unavailability: {{max: {most:.8f}}}}}}}}}"


def front_page(text):
    return html_of(text).partition("</header>")[0].partition("<body>")[2]


@pytest.fixture
def little_more_work(monkeypatch):
    """A figure that lies on its limit would otherwise be given all the work that there is."""
    from relplan.engine.basis import EFFORTS

    for module in "runner.running", "engine.allocation.proving":
        monkeypatch.setattr(f"relplan.{module}.EFFORTS", EFFORTS[:3])


def unbounded(result):
    return [
        key
        for key, method in result.methods.items()
        if method in ("approximate", "simulated") and key not in result.bounds
    ]


def test_every_figure_that_is_not_exact_has_bounds_around_it():
    result = run_text(f"""
        mission_time: 1 year
        economics: {{horizon: 5 years, downtime_cost: 10 /h}}
        blocks:
          a: {{component: {UNIT}, spares: 1, crews: 1}}
          b: {{component: {{mtbf: 900 h, mttr: 3 h}}, spares: 1, switchover: 1 min}}
          c: {{component: {{mtbf: 700 h, mttr: 9 h}}, time_reserve: 1 h}}
        system: {{parallel: [c, {{series: [a, b]}}]}}
    """).analyses["evaluate"]
    assert set(result.bounds) >= {"availability", "mean_down_time", "total_cost", "reliability_with_repair"}
    for part in result, *result.blocks.values():
        assert unbounded(part) == []
        for key in part.bounds.keys() & type(part).model_fields.keys():
            assert part.bounds[key].low <= getattr(part, key) <= part.bounds[key].high
    assert all(cut.bounds["probability"].low < cut.probability for cut in result.cut_sets)


def test_a_limit_within_the_first_bounds_is_settled_by_more_work():
    first = run_text(PAIR).analyses["evaluate"].bounds["unavailability"]
    limit = (truth(1) + 3 * first.high) / 4
    results = run_text(requiring(limit))
    assert results.passed and results.analyses["evaluate"].bounds["unavailability"].high <= limit < first.high


def test_a_limit_that_the_bounds_miss_is_not_met():
    (verdict,) = run_text(requiring(0.8 * truth(1))).requirements
    assert (verdict.passed, verdict.undecided) == (False, False)


def test_a_limit_on_the_truth_is_undecided_in_every_format(little_more_work):
    results = run_text(requiring(truth(1)))
    (verdict,) = json.loads(results.to_json())["requirements"]
    assert (results.passed, verdict["passed"], verdict["undecided"]) == (False, False, True)
    assert verdict["bounds"]["low"] < truth(1) < verdict["bounds"]["high"] == verdict["value"]
    assert fromstring(relplan.render(results, "junit")).find(".//failure").get("type") == "undecided"
    for shown in "html", "md", "junit":
        text = relplan.render(results, shown).decode()
        assert "Undecided" in text and "more margin" in text


def test_a_simulated_interval_across_the_limit_is_undecided():
    (verdict,) = run_text("""
        blocks: {a: {component: {mtbf: 90 h, mttr: 10 h}}}
        analyses: {simulate: {runs: 50, long_run: true, require: {availability: {min: 0.9}}}}
    """).requirements
    assert verdict.undecided and "runs" in verdict.advice


def test_side_figures_that_take_too_many_simulations_come_only_for_a_requirement(monkeypatch):
    monkeypatch.setattr("relplan.engine.system.efforts.MAX_SIDE_FIGURES", 0)
    assert "requirement" in run_text(PAIR).analyses["evaluate"].missing["mean_time_to_first_failure"]
    assert run_text(
        f"{PAIR}analyses: {{evaluate: {{require: {{mean_time_to_first_failure: {{min: 1 h}}}}}}}}"
    ).passed


def test_simulations_report_their_progress():
    shares = []
    relplan.run(load_text(PAIR), progress=lambda name, share: shares.append(share))
    assert shares == sorted(shares) and 0 == shares[0] < shares[1] < shares[-1] == 1


def test_a_dense_mesh_gets_bounds_and_cut_sets():
    links = ", ".join(f"{{between: [n{a}, n{b}]}}" for a in range(17) for b in range(a))
    text = (
        "system: "
        f"{{network: {{terminals: [n0, n1], link: {{component: {{reliability: 0.7}}}}, links: [{links}]}}}}"
    )
    result = run_text(text).analyses["evaluate"]
    # A terminal is cut off by itself with chance q^16; anything else takes 30 links.
    assert (
        result.bounds["unreliability"].low
        <= 2 * 0.3**16
        <= result.bounds["unreliability"].high
        <= 2.1 * 0.3**16
    )
    assert [len(cut.blocks) for cut in result.cut_sets[:2]] == [16, 16]
    assert "optimize needs" in refusal(f"{text}\nanalyses: {{optimize: {{maximize: reliability}}}}")


def test_a_headline_without_repair_is_announced():
    text = (
        "mission_time: 1 year\nblocks: {a: {component: {mtbf: 9000 h, mttr: 4 h}, spares: 1, coverage: 90%}}"
    )
    assert "replacement_time" in warnings_of(text)
    assert "states repair times, but these figures are without repair" in front_page(text)


@pytest.mark.parametrize("life", ["100 h", "99 h"])
def test_a_fixed_life_as_long_as_the_mission_lasts_it_in_both_stages(life):
    results = run_text(f"""
        mission_time: 100 h
        blocks: {{a: {{component: {{life: {{distribution: fixed, mean: {life}}}, mttr: 1 h}}}}}}
        analyses: {{evaluate: {{}}, simulate: {{runs: 30, horizon: 150 h}}}}
    """).analyses
    found = results["evaluate"].reliability, results["evaluate"].reliability_with_repair
    assert {*found, results["simulate"].reliability_with_repair.estimate} == {float(life == "100 h")}


def test_a_fixed_reliability_gains_from_a_reserve_only_with_a_mission_time():
    text = "blocks: {a: {component: {reliability: 0.81}, time_reserve: 5 h}}"
    assert run_text(text).analyses["evaluate"].reliability == pytest.approx(0.81)
    assert run_text(f"mission_time: 10 h\n{text}").analyses["evaluate"].reliability == pytest.approx(0.9)


def test_a_share_in_per_cent_draws_no_warning_about_per_cent():
    text = "blocks: {a: {component: {mtbf: 90 h, mttr: 1 h}, spares: 1, common_cause: %s}}"
    assert not warnings_of(text % "50%")
    assert "per cent" in warnings_of(text % "0.5")


class TestTheLongRun:
    WEARING = """
        blocks: {a: {component: {life: {distribution: weibull, mean: 3 years, shape: 3}, mttr: 100 h}}}
        analyses: {simulate: {runs: 20000, long_run: %s}}
    """

    def test_a_first_year_that_differs_is_explained_on_the_first_page(self):
        assert "long_run" in warnings_of(self.WEARING % "false")
        assert "disagree on the downtime" in front_page(self.WEARING % "false")

    def test_a_miss_that_chance_explains_is_no_disagreement(self):
        text = """
            blocks: {a: {component: {mtbf: 1 year, mttr: 10 h}}}
            analyses: {simulate: {runs: 200, long_run: true, seed: %d}}
        """
        found = [run_text(text % seed).analyses["simulate"] for seed in range(60)]
        missed = [it.seed for it in found if it.disagrees]
        assert 0 < len(missed) < 12 and not any(it.beyond_chance for it in found)
        page = html_of(text % missed[0])
        assert "just outside; within chance" in page and "disagree on" not in page

    def test_it_is_estimated_when_asked_for(self):
        results = run_text(self.WEARING % "true")
        found = results.analyses["simulate"].unavailability
        assert found.low < 100 / (3 * 8760 + 100) < found.high and not results.warnings

    def test_it_is_refused_without_repair(self):
        assert "no steady state" in refusal(
            "blocks: {a: {component: {mtbf: 9 h}}}\nanalyses: {simulate: {long_run: true}}"
        )


class TestOptimize:
    @staticmethod
    def cheapest(most, spares="{max: 3}"):
        limit = f"{{availability: {{min: {1 - most:.12f}}}}}"
        return run_text(
            f"{PAIR}analyses: "
            f"{{optimize: {{minimize: cost, subject_to: {limit}, options: {{spares: {spares}}}}}}}"
        )

    @pytest.mark.parametrize(("factor", "spares"), [(1.04, 1), (0.96, 2)])
    def test_a_close_call_is_refined_until_it_is_proved(self, factor, spares):
        results = self.cheapest(factor * truth(1), "{min: 0}")
        result = results.analyses["optimize"]
        assert (result.status, result.design["a"].spares, results.passed) == ("optimal", spares, True)
        assert set(unbounded(result)) == {"status"}
        far = result.frontier[spares + 1].bounds["unavailability"]
        assert far.low < truth(spares + 1) < far.high

    def test_a_cheaper_design_that_may_meet_the_target_stands_in_the_way_of_a_proof(self, little_more_work):
        results = self.cheapest(truth(1))
        result = results.analyses["optimize"]
        assert (result.status, result.design["a"].spares, result.bound, results.passed) == (
            "feasible",
            2,
            20,
            True,
        )
        assert "bounds" in results.warnings[0].message

    def test_without_another_design_it_is_undecided(self, little_more_work):
        results = self.cheapest(truth(1), "{max: 1}")
        assert results.analyses["optimize"].status == "undecided" and results.requirements[0].undecided

    @pytest.mark.parametrize(
        ("settings", "status"),
        [
            ("common_cause: 10%", "infeasible"),
            ("replacement_time: 1 h", "infeasible"),
            ("switchover: 1 h", "undecided"),
        ],
    )
    def test_a_floor_is_called_a_proof_only_where_it_is_one(self, settings, status):
        result = run_text(f"""
            blocks: {{a: {{component: {{mtbf: 1000 h, mttr: 10 h, cost: 1}}, {settings}}}}}
            analyses:
              optimize:
                minimize: cost
                subject_to: {{availability: {{min: 99.99%}}}}
                options: {{spares: {{min: 0}}}}
        """).analyses["optimize"]
        assert result.status == status

    def test_outside_a_series_designs_are_judged_by_their_own_first_outage(self):
        """From new, an outage within 5 h is far rarer than the long-run rate makes it."""
        text = """
            mission_time: 5 h
            blocks:
              a: {component: {mtbf: 1000 h, mttr: 50 h, cost: 1}, spares: %d}
              b: {component: {mtbf: 500 h, mttr: 50 h, cost: 2}}
            system: {parallel: [a, b]}
        """
        one_spare = run_text(text % 1).analyses["evaluate"].unreliability_with_repair
        target = f"{{reliability_with_repair: {{min: {1 - 1.01 * one_spare:.14f}}}}}"
        question = (
            "    analyses: "
            f"{{optimize: {{minimize: cost, subject_to: {target}, options: {{spares: {{max: 3}}}}}}}}"
        )
        result = run_text((text % 0).rstrip(" ") + " " * 8 + question).analyses["optimize"]
        assert (result.status, result.cost) == ("optimal", 4)


def test_a_simulation_that_met_no_outage_shows_its_one_bound():
    page = front_page("""
        blocks:
          a:
            component:
              life: {distribution: weibull, mean: 1000 h, shape: 2}
              repair: {distribution: fixed, mean: 10 h}
            needed: 2
            spares: 30
            standby: cold
            crews: 1
    """)
    assert "at least 99.9" in page
    assert "≈" not in page


def test_the_long_run_is_reached_where_a_few_repairs_take_very_long():
    result = run_text("""
        blocks:
          a:
            component: {mtbf: 1000 h, repair: {distribution: lognormal, mean: 10 h, sigma: 2.5}}
            spares: 1
            standby: cold
            crews: 1
        analyses: {simulate: {long_run: true, horizon: 1 month, runs: 40000, seed: 3}}
    """).analyses["simulate"]
    # Gaver's formula for a cold pair. A warm-up of a few mean lives gives 0.0016.
    assert result.unavailability.low < 0.002577 < result.unavailability.high < 0.003


def test_a_block_whose_figure_is_its_own_worst_case_still_gives_the_system_bounds():
    found = run_text("""
        blocks:
          database:
            component: {mtbf: 6 months, mttr: 30 min}
            spares: 1
            switchover: 60 s
            coverage: 98%
            replacement_time: 20 min
          balancer: {component: {mtbf: 5000 h, mttr: 30 min}}
    """).analyses["evaluate"]
    own, whole = found.blocks["database"].bounds["unavailability"], found.bounds["unavailability"]
    assert whole.high - whole.low == pytest.approx(own.high - own.low, rel=1e-3) and own.low < own.high
