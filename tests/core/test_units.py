import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinetochore_abm import InputError
from kinetochore_abm.core.units import format_quantity, parse_quantity, working_unit_problem
from kinetochore_abm.io.tracks import TrackOptions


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
        ("3 cycles/min", "1/s", 0.05),
        ("3 rpm", "1/s", 0.05),
        ("3 rev per min", "1/s", 0.05),
        ("3 events/min", "1/s", 0.05),
        ("2 min/cycle", "s", 120),
        ("0.5 turn", "rad", 3.1415926535898),
        ("180 deg/s", "rad/s", 3.1415926535898),
        ("50 nM", "uM", 0.05),
        ("30 AU/min", "AU/s", 0.5),
        ("8 Å", "um", 0.0008),
        ("2 cP", "pN s/um^2", 0.002),
        ("1e-6 dyn", "pN", 10),
        ("5 Milliseconds", "s", 0.005),
        ("3 pN/(nm/s)", "pN s/um", 3000),
        ("3 (pN s)/nm", "pN s/um", 3000),
        ("3 pN (nm/s)^-1", "pN s/um", 3000),
        ("3 pNs/nm", "pN s/um", 3000),
        ("3e-6 Ns/m", "pN s/um", 3),
        ("3 nms⁻¹", "um/s", 0.003),
        ("4 pN-nm", "pN um", 0.004),
        ("4 pNnm", "pN um", 0.004),
        ("2 kT", "pN um", 0.00822),
        ("2 k_B T", "pN um", 0.00822),
        ("2kBT/nm", "pN", 8.22),
        ("1 k_BT/nm^2", "pN/um", 4110),
        ("2 h 15 min", "s", 8100),
        ("1h2min3.5s", "s", 3723.5),
        ("-0 h 2 min", "s", -120),
        ("2 Mins", "s", 120),
        ("2 mn", "s", 120),
    ],
)
def test_quantities_read_as_people_type_them(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("20", "pN/um", "no unit"),
        ("20 pN", "pN/um", "wrong dimension"),
        ("3 px", "um", "pixel size"),
        ("3 pixels/s", "um/s", "pixel size"),
        ("3 fps", "um/s", "frame interval"),
        ("3 frames", "s", "frame interval"),
        ("3 kbp", "um", "not a known unit"),
        ("3 pN/link", "pN/um", "not a known unit"),
        ("3 au", "um", "not a known unit"),
        ("3 AU", "1", "not a known unit"),
        ("3 bit/s", "1/s", "not a known unit"),
        ("3 hs", "s", "not a known unit"),
        ("3 umin", "s", "not a known unit"),
        ("3 Ms", "s", "capitals"),
        ("37 degC", "K", "not a known unit"),
        ("3 nM", "um", "nanomolar"),
        ("3 mins", "um", "wrong dimension"),
        ("3 pNs/um", "pN/um", "wrong dimension"),
        ("3 deg/s", "1/s", "wrong dimension"),
        ("3 Hz", "rad/s", "wrong dimension"),
        ("3 rpm", "rad/s", "wrong dimension"),
        ("3 cycles", "1", "2π"),
        ("3 pN/(um/s", "pN s/um", "not a unit"),
        ("10 m", "s", "wrong dimension"),
        ("20 PN/um", "pN/um", "capitals"),
        ("1,000 nm", "um", "decimals or thousands"),
        ("1.000,5 nm", "um", "separators"),
        ("nan s", "s", "not a finite number"),
        ("1e999 s", "s", "too large"),
        ("9**9**9 s", "s", "not a unit"),
        ("1 h 30", "s", "not a unit"),
        ("1 min 30 min", "s", "long to short"),
        ("1 m 30 s", "s", "wrong dimension"),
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
    assert [working_unit_problem(u) for u in ("pN/µm^2", "Hz", "1", "K", "kT", "AU")] == [None] * 6
    assert all("off by a factor" in working_unit_problem(u) for u in ("nm", "1/min", "N/m"))


def test_a_calibration_may_be_given_per_pixel_or_per_frame():
    options = TrackOptions(pixel_size="65 nm/px", frame_interval="3 s per frame")
    assert (options.pixel_size, options.frame_interval) == (0.065, 3)
