import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinetochore_abm import InputError
from kinetochore_abm.units import format_quantity, parse_quantity, working_unit_problem


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("5.2 nm/s", "um/s", 0.0052),
        ("5,2 nm/s", "um/s", 0.0052),
        ("0.312 \u00b5m/min", "um/s", 0.0052),
        ("0.312 \u03bcm / min", "um/s", 0.0052),
        ("−210 nm s⁻¹", "um/s", -0.21),
        ("–210\u00a0nm/s", "um/s", -0.21),
        ("0,024 s^-1", "1/s", 0.024),
        ("0.024 1/s", "1/s", 0.024),
        ("0.024/s", "1/s", 0.024),
        ("24 mHz", "1/s", 0.024),
        ("1.1×10⁻⁴ per second", "1/s", 0.00011),
        ("2min", "s", 120),
        ("3 hours", "s", 10800),
        ("1e3s", "s", 1000),
        ("0.02 pN/nm", "pN/um", 20),
        ("1 000 nm", "um", 1),
        ("1 pN·s/µm", "pN s/um", 1),
        ("1e-6 kg/s", "pN s/um", 1),
        ("4 pN nm", "pN um", 0.004),
        ("60 /(um min)", "1/um/s", 1),
        ("50 %", "1", 0.5),
    ],
)
def test_quantities_read_as_people_type_them(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("20", "pN/um", "no unit"),
        ("20 pN", "pN/um", "wrong dimension"),
        ("4 kT", "pN um", "wrong dimension"),
        ("10 m", "s", "wrong dimension"),
        ("20 PN/um", "pN/um", "capitals"),
        ("1,000 nm", "um", "decimals or thousands"),
        ("1.000,5 nm", "um", "separators"),
        ("nan s", "s", "not a finite number"),
        ("1e999 s", "s", "too large"),
        ("9**9**9 s", "s", "not a unit"),
        ("1 h 30 min", "s", "not a unit"),
    ],
)
def test_what_could_be_misread_is_refused(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, unit)


@settings(derandomize=True, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(["1", "1/s", "pN s/um"]))
def test_a_formatted_quantity_reads_back_exactly(value, unit):
    assert parse_quantity(format_quantity(value, unit), unit) == value


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text("0123456789.,-e^/*() ⁻¹µmspN", max_size=14))
def test_any_text_gives_a_number_or_a_message(text):
    try:
        outcome = parse_quantity(text, "um/s")
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, float) or "Write" in outcome


def test_a_field_must_be_declared_in_the_units_that_laws_work_in():
    assert [working_unit_problem(u) for u in ("pN/µm^2", "Hz", "1", "K")] == [None] * 4
    assert all("off by a factor" in working_unit_problem(u) for u in ("nm", "1/min", "N/m"))
