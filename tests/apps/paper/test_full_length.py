"""The whole comparison at full length, against a separate implementation of the paper's rules."""

import pytest

from kinetochore_abm.apps.paper import reproduce

pytestmark = pytest.mark.validation

DIFFERENCES = {
    ("figure05", "share of microtubules attached, M = 25"),
    ("figure05", "share of microtubules attached, M = 100"),
    ("figure05", "time nearer to a pole than to the equator, M = 100"),
    ("figure13", "mean-field n for oscillation, c = 20 pN/µm"),
    ("table6", "P speed over 1 s"),
    ("table6", "P speed over 10 s"),
    ("table6", "breathing frequency"),
    ("table7", "flux 0 → 2 nm/s: amplitude ratio, simulated"),
    ("table7", "n 50 → 200: frequency ratio, mean field"),
    ("waiting_tips", "n = 5, k = 0 pN/µm, c = 20 pN/µm, M = 100"),
}
# The seed decides these: they lie at the edge of their range, or of finding a period.
MARGINAL = {
    ("table7", "n 20 → 50: single frequency ratio, simulated"),
    ("table7", "n 10 → 20: single frequency ratio, simulated"),
    ("table6", "single frequency, 1 ÷ period"),
    ("figure12", "breathing ÷ single frequency, k = 100 pN/µm"),
    ("figure05", "breathing, M = 25"),
    ("figure07", "breathing, c = 10 pN/µm"),
    ("figure07", "breathing, c = 14 pN/µm"),
    ("waiting_tips", "n = 5, k = 10 pN/µm, c = 20 pN/µm, M = 100"),
}
# Each reference with its own uncertainty: 1 %, 5 % for frequencies, or else its rounding.
REFERENCES = [
    ("table6", "mean separation", 1.825, 0.01),
    ("table6", "SD of separation", 0.418, 0.01),
    ("table6", "SD of position", 0.753, 0.01),
    ("table6", "attached microtubules", 21.35, 0.01),
    ("table6", "mean tip distance", 0.081, 0.01),
    ("table6", "SD of a side's mean tip distance", 0.042, 0.012),
    ("table6", "single frequency, Fourier maximum", 4.35, 0.05),
    ("table6", "breathing frequency", 9.3, 0.05),
    ("table6", "AP speed over 1 s", 15.9, 0.01),
    ("table6", "AP speed over 20 s", 15.6, 0.01),
    ("table6", "P speed over 1 s", 27, 0.019),
    ("table6", "P speed over 20 s", 22, 0.023),
    ("figure04", "linkers under tension, M = 25", 48, 0.011),
    ("figure04", "breathing frequency, M = 25", 1.8, 0.05),
    ("figure04", "breathing frequency, M = 100", 0.82, 0.05),
    ("figure04", "breathing frequency, M = 500", 0.24, 0.05),
    ("figure05", "share of microtubules attached, M = 25", 26, 0.02),
    ("figure07", "mean separation, c = 10 pN/µm", 2.56, 0.01),
    ("figure10", "SD of separation, flux 2 nm/s", 2.1, 0.024),
    ("figure10", "SD of separation, flux 4 nm/s", 0.28, 0.018),
    ("figure12", "mean separation, k = 10 pN/µm, M = 25", 1.155, 0.01),
    ("figure12", "SD of separation, k = 10 pN/µm, M = 25", 0.714, 0.01),
    ("figure12", "SD of position, k = 10 pN/µm, M = 25", 0.87, 0.01),
    ("figure12", "single frequency, k = 10 pN/µm, M = 100", 0.52, 0.05),
    ("figure12", "breathing frequency, k = 10 pN/µm, M = 100", 1.07, 0.05),
    ("figure12", "single frequency, k = 1000 pN/µm, M = 100", 4.4, 0.05),
    ("figure12", "breathing frequency, k = 1000 pN/µm, M = 100", 4.4, 0.05),
]


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    table = reproduce(tmp_path_factory.mktemp("paper"), workers=2)
    return {(name, row.quantity): row for name, found in table.items() for row in found}


def having(rows, verdict):
    return {key for key, row in rows.items() if row.verdict == verdict}


def test_the_differences_are_the_known_ones(rows):
    assert having(rows, "differs") - MARGINAL == DIFFERENCES


def test_the_runs_are_long_enough_to_decide_nearly_every_row(rows):
    assert len(having(rows, "undecided")) < 0.08 * len(rows)


@pytest.mark.parametrize(("name", "quantity", "reference", "uncertainty"), REFERENCES)
def test_simulated_values_match_the_references(rows, name, quantity, reference, uncertainty):
    ours = rows[name, quantity].ours
    # The whole width of a 95 % interval is four standard errors.
    slack = ours.high - ours.low + uncertainty * reference
    assert ours.value == pytest.approx(reference, abs=slack)
