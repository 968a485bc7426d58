"""Every statistic that `analyze` gives, declared once and in the order in which it is shown."""

from typing import Literal

import attrs

from kinetochore_abm.core.attachment_kinds import ATTACHMENTS
from kinetochore_abm.core.results.estimate import Estimate


@attrs.frozen
class Statistic:
    """What a statistic is, and which data give it.

    Attributes
    ----------
    name : str
        Its key in results, JSON and files.
    unit : str
        The unit of its value, in ASCII; "1" for a pure number.
    description : str
        Its label in a table.
    needs : {"tracks", "sisters", "run", "tips", "wrong", "cell", "places"}
        Any tracks, tracks of both sisters, a simulated run, a run that recorded its tips, or one
        with wrong microtubules. The others are measured cell by cell: in every one, or in those
        that give their pairs' places.
    is_quick : bool
        Whether `summarize(quick=True)` gives it.
    describes_record : bool
        Whether it only says how much was recorded, and nothing about the motion.
    describes_method : bool
        Whether it is a setting of the analysis or an error of the microscope.
    on_request : bool
        Whether conditions are tested for a difference in it only if it is chosen by name.
    """

    name: str
    unit: str
    description: str
    needs: Literal["tracks", "sisters", "run", "tips", "wrong", "cell", "places"] = "tracks"
    is_quick: bool = False
    describes_record: bool = False
    describes_method: bool = False
    on_request: bool = False

    @property
    def describes_spindle(self) -> bool:
        """Whether it measures the spindle, so that conditions are tested for a difference in it."""
        return not (self.describes_record or self.describes_method)

    def missing(self, reason: str) -> Estimate:
        """The estimate of this statistic where the data give none."""
        return Estimate.missing(self.unit, reason)


# The points of the curve of correlation against distance, from near to far.
NEIGHBOUR_CURVE = {
    "correlation_under_1um": "under 1",
    "correlation_1_to_1.5um": "1 to 1.5",
    "correlation_1.5_to_2.5um": "1.5 to 2.5",
    "correlation_2.5_to_4um": "2.5 to 4",
    "correlation_over_4um": "over 4",
}

STATISTICS = {
    statistic.name: statistic
    for statistic in (
        Statistic("period", "s", "Kinetochore period", is_quick=True),
        Statistic("breathing_period", "s", "Breathing period", "sisters", is_quick=True),
        Statistic("regularity", "1", "Regularity of the oscillation"),
        Statistic("breathing_regularity", "1", "Regularity of the breathing", "sisters"),
        Statistic("separation", "um", "Sister separation", "sisters", is_quick=True),
        Statistic("separation_sd", "um", "SD of the separation", "sisters", is_quick=True),
        Statistic("crossed_share", "1", "Time with the sisters crossed", "sisters"),
        Statistic("position_sd", "um", "SD of one kinetochore's position", is_quick=True),
        Statistic("poleward_speed", "um/s", "Poleward speed", is_quick=True),
        Statistic("antipoleward_speed", "um/s", "Anti-poleward speed", is_quick=True),
        Statistic(
            "speed_window", "s", "Window of those speeds", is_quick=True, describes_method=True
        ),
        Statistic("mean_velocity", "um/s", "Mean anti-poleward velocity"),
        Statistic("amplitude", "um", "Amplitude, half of peak to peak"),
        Statistic("breathing_amplitude", "um", "Breathing amplitude", "sisters"),
        Statistic("sister_phase", "deg", "Phase between sisters", "sisters"),
        Statistic(
            "smallest_reversal", "um", "Smallest reversal that counts", describes_method=True
        ),
        Statistic("switch_rate", "1/s", "Changes of direction"),
        Statistic("state_0_share", "1", "Time with both anti-poleward (state 0)", "sisters"),
        Statistic("state_2_share", "1", "Time with the left poleward (state 2)", "sisters"),
        Statistic("state_2_prime_share", "1", "Time with the right poleward (state 2′)", "sisters"),
        Statistic("both_poleward_share", "1", "Time with both poleward", "sisters"),
        Statistic("lead_switch_share", "1", "The leading sister switches first", "sisters"),
        Statistic("alternation", "1", "The other sister leads next", "sisters"),
        Statistic("poleward_run_duration", "s", "Duration of a poleward run"),
        Statistic("antipoleward_run_duration", "s", "Duration of an anti-poleward run"),
        Statistic("poleward_run_distance", "um", "Distance of a poleward run"),
        Statistic("antipoleward_run_distance", "um", "Distance of an anti-poleward run"),
        Statistic("lead_first_wait", "s", "Wait for the trailing sister to switch", "sisters"),
        Statistic("trail_first_wait", "s", "Wait for the leading sister to switch", "sisters"),
        Statistic(
            "separate_tracking_error",
            "um",
            "Tracking error of each sister",
            "sisters",
            describes_method=True,
        ),
        Statistic(
            "shared_tracking_error",
            "um",
            "Tracking error that the plate shares",
            describes_method=True,
        ),
        Statistic("kinetochore_force", "pN", "Force on a kinetochore", "run"),
        Statistic("attached_count", "1", "Attached microtubules", "run"),
        Statistic("attached_count_sd", "1", "SD of that number", "run"),
        Statistic("growing_share", "1", "Attached microtubules that grow", "run"),
        Statistic("mean_extension", "um", "Mean linker extension of a side", "run"),
        Statistic("mean_extension_sd", "um", "SD of that mean over time", "run"),
        Statistic("tension_share", "1", "Linkers under tension", "tips"),
        *(Statistic(f"{x}_share", "1", f"Chromosomes that are {x}", "wrong") for x in ATTACHMENTS),
        Statistic("correction_rate", "1/s", "Rate of becoming amphitelic", "wrong"),
        Statistic("error_rate", "1/s", "Rate of ceasing to be amphitelic", "wrong"),
        Statistic("missegregated", "1", "Pairs that end on one side", "wrong"),
        Statistic("plate_width", "um", "Width of the plate", "cell"),
        Statistic("radial_slope", "1/um", "Relative change of moves with the radius", "cell"),
        Statistic("neighbour_correlation", "1", "Correlation of neighbours' moves", "cell"),
        *(
            Statistic(
                name, "1", f"Correlation of moves, {words} µm apart", "places", on_request=True
            )
            for name, words in NEIGHBOUR_CURVE.items()
        ),
        Statistic("spindle_length", "um", "Spindle length", "cell"),
        # It depends on when the movie began.
        Statistic("anaphase_onset", "s", "Anaphase onset", "cell", on_request=True),
        Statistic("anaphase_asynchrony", "s", "SD of the pairs' onsets", "cell"),
        Statistic("anaphase_speed", "um/s", "Anaphase speed", "cell"),
        Statistic("anaphase_a_speed", "um/s", "Anaphase A: speed toward the pole", "cell"),
        Statistic("anaphase_b_speed", "um/s", "Anaphase B: speed of each pole", "cell"),
        Statistic("laggards", "1", "Lagging kinetochores", "cell"),
        Statistic("pairs", "1", "Pairs or replicas", describes_record=True),
        Statistic("frame_interval", "s", "Frame interval", describes_record=True),
        Statistic("observed_time", "s", "Time observed, over all pairs", describes_record=True),
    )
}
