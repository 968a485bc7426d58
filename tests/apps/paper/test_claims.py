"""The rule that decides agreement, and the table that reports it."""

import csv
import io

import numpy as np
import pytest

from kinetochore_abm.apps.paper.claim_tables import as_csv, as_markdown
from kinetochore_abm.apps.paper.claims import (
    ROUGH,
    THEORY,
    frequency,
    matches,
    measured,
    near,
    oscillates,
    ratio,
    same,
    within,
)
from kinetochore_abm.core.results.estimate import Estimate

NO_PERIOD = Estimate.missing("s", "no oscillation")


def speed(value, low, high):
    return Estimate(value / 1000, "um/s", low / 1000, high / 1000)


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (speed(20.0, 19.1, 20.9), "agrees"),
        (speed(20.0, 18.9, 20.5), "undecided"),
        (speed(21.5, 20.9, 22.1), "undecided"),
        (speed(20.0, 5.0, 35.0), "undecided"),
        (speed(21.5, 21.1, 21.9), "differs"),
        (speed(18.0, 17.1, 18.9), "differs"),
        (Estimate(0.02, "um/s", reason="too short for an interval"), "undecided"),
        (Estimate(0.05, "um/s", reason="too short for an interval"), "undecided"),
        (Estimate.missing("um/s", "no motion"), "differs"),
    ],
)
def test_agreement_needs_the_whole_interval_in_the_papers_range(ours, verdict):
    row = near("speed", "20.0 nm/s", ours)
    assert row.accepted == pytest.approx((19, 21))
    assert row.verdict == verdict


@pytest.mark.parametrize(
    ("paper", "tolerance", "accepted"),
    [
        ("7.737 pN/µm", THEORY, (7.65963, 7.81437)),
        ("0.7 µm", THEORY, (0.65, 0.75)),
        ("0.70 µm", THEORY, (0.693, 0.707)),
        ("about 20", ROUGH, (18, 22)),
    ],
)
def test_the_range_is_the_tolerance_or_else_the_rounding(paper, tolerance, accepted):
    assert near("x", paper, Estimate(1, "1"), tolerance).accepted == pytest.approx(accepted)


def test_no_effect_is_not_a_direction():
    assert within("x", "increase", Estimate(1.0, "1"), low=1).verdict == "differs"
    assert within("x", "decrease", Estimate(1.0, "1"), high=1).verdict == "differs"
    assert within("x", "increase", Estimate(1.01, "1"), low=1).verdict == "agrees"


def test_a_negative_value_has_its_range_the_right_way_round():
    row = matches("x", "the theory's", speed(-99, -101, -97), -100, unit="nm/s")
    assert (row.accepted, row.verdict) == ((-105, -95), "agrees")


@pytest.mark.parametrize("paper", [True, False])
@pytest.mark.parametrize("found", [True, False])
def test_findings_in_words_can_go_either_way(paper, found):
    expected = "agrees" if paper == found else "differs"
    period = Estimate(100, "s") if found else NO_PERIOD
    assert oscillates("x", paper, NO_PERIOD, period).verdict == expected
    assert same("x", str(paper), str(found)).verdict == expected


def test_a_ratios_interval_covers_as_claimed():
    draws = np.random.default_rng(1).normal([6, 3], [0.3, 0.2], (4000, 2))
    ratios = [
        ratio(Estimate(a, "s", a - 0.588, a + 0.588), Estimate(b, "s", b - 0.392, b + 0.392))
        for a, b in draws
    ]
    assert np.mean([r.low < 2 < r.high for r in ratios]) == pytest.approx(0.95, abs=0.014)


def test_a_ratio_claims_no_more_than_its_parts():
    exact, short = Estimate(2, "s"), Estimate(4, "s", reason="too short")
    assert ratio(exact, exact) == Estimate(1, "1")
    assert ratio(Estimate(8, "s", 7, 9), short) == Estimate(2, "1", reason="too short")
    assert ratio(short, NO_PERIOD) == Estimate.missing("1", "no oscillation")
    assert ratio(Estimate(1, "s", -1, 3), exact).low == 0


def test_a_frequency_swaps_the_ends_of_its_period():
    ours = measured("x", frequency(Estimate(250, "s", 200, 400)), "mHz").ours
    assert (ours.value, ours.low, ours.high) == pytest.approx((4, 2.5, 5))


def test_both_tables_hold_every_kind_of_row():
    table = {
        "table6": [
            near("share, attached", "75 %", Estimate(0.26, "1", 0.25, 0.27), note="Known."),
            within("phase", "in phase", Estimate(30, "deg"), high=90),
            oscillates("breathing", False, NO_PERIOD),
        ]
    }
    share, phase, breathing = csv.DictReader(io.StringIO(as_csv(table, quick=False)))
    assert list(share.values()) == [
        *("table6", "share, attached", "75 %", "71.25", "78.75", "26", "25", "27", "%"),
        *("", "differs", "full", "Known."),
    ]
    assert (phase["accepted_low"], phase["accepted_high"], phase["low"]) == ("", "90", "")
    assert (breathing["ours"], breathing["finding"]) == ("", "no period")
    page = as_markdown(table, quick=False, seed=1)
    assert "| share, attached | 75 % | 71.25 to 78.75 | 26 % (25 to 27) | **differs** |" in page
    assert "| phase | in phase | below 90 | 30 deg | agrees |" in page
    assert "agrees: 2, differs: 1, undecided: 0" in page
    assert "Known." in page
    assert "Quick" not in page
