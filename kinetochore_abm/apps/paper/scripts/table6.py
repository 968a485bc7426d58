"""Table 6: the characteristic quantities of the PtK1 model."""

import numpy as np
from scipy.interpolate import CubicSpline

from kinetochore_abm import Estimate, analysis, load_scenario
from kinetochore_abm.apps.paper.claims import frequency, near
from kinetochore_abm.apps.paper.script_runs import Reproduction, ScriptSettings

WINDOWS = (1, 10, 20)
SPEED_NOTE = "The P speed depends on the window that it is measured over, and the paper gives none."
PERIOD_NOTE = (
    "The paper reads its frequency off a Fourier transform. The period of `analyze` is the peak of "
    "the power per octave, which for so broad a peak lies higher."
)
BREATHING_NOTE = (
    "Breathing is only a shoulder of the spectrum, hardly recognisable in the paper too."
)
# A segment of six periods leaves enough of them in a replica to smooth its spectrum.
SEGMENT = 1400


def reproduce(settings: ScriptSettings) -> Reproduction:
    run = settings.run(load_scenario("ptk1"), 120_000, interval=1, warmup=1000, replicas=8)
    # The interval of `analyze` also spans a peak's width. Between replicas, only sampling counts.
    replicas = [
        analysis.summarize(analysis.SisterTracks(pair[None], run.tracks.interval), quick=True)
        for pair in run.tracks.position
    ]
    single, breathing = (
        frequency(_mean([found[name] for found in replicas]))
        for name in ("period", "breathing_period")
    )
    distance = np.abs(run.dataset.recorded("mean_extension"))

    rows = []
    for name, sign, paper, note in (("P", -1, "21.5 nm/s", SPEED_NOTE), ("AP", 1, "15.7 nm/s", "")):
        for window in WINDOWS:
            velocity = sign * analysis.antipoleward_velocity(run.tracks, window)
            speed = analysis.mean_estimate(np.where(velocity > 0, velocity, np.nan))
            rows.append(near(f"{name} speed over {window} s", paper, speed, note=note))
    rows += [
        near("single frequency, Fourier maximum", "4.27 mHz", _fourier_maximum(run.tracks)),
        near("single frequency, 1 ÷ period", "4.27 mHz", single, note=PERIOD_NOTE),
        near("breathing frequency", "about 8.6 mHz", breathing, note=BREATHING_NOTE),
        near("mean separation", "1.83 µm", run["separation"]),
        near("SD of separation", "0.42 µm", run["separation_sd"]),
        near("mean tip distance", "0.081 µm", analysis.mean_estimate(distance, "um")),
        near("SD of a side's mean tip distance", "0.042 µm", analysis.sd_estimate(distance, "um")),
        near("SD of position", "0.76 µm", run["position_sd"]),
        near("attached microtubules", "21.4", run["attached_count"]),
    ]
    return Reproduction(None, rows)


def _fourier_maximum(tracks: analysis.SisterTracks) -> Estimate:
    """The frequency at which the position has most power, averaged over replicas."""
    peaks = []
    for pair in tracks.position:
        spectrum = analysis.spectrum(pair[None], tracks.interval, SEGMENT)
        smooth = CubicSpline(spectrum.frequency, np.log(spectrum.power))
        fine = np.linspace(spectrum.frequency[0], 0.02, 4000)
        peaks.append([fine[smooth(fine).argmax()]])
    return analysis.mean_estimate(peaks, "Hz")


def _mean(periods: list[Estimate]) -> Estimate:
    """The replicas' mean. Leaving out those that found no period would bias it."""
    if missing := [period for period in periods if period.value is None]:
        return missing[0]
    return analysis.mean_estimate(np.array([[period.value] for period in periods]), "s")
