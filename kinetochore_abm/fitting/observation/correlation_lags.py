"""The autocorrelations on which data and model are held together."""

import attrs
import numpy as np

from kinetochore_abm.analysis import increment_autocorrelation
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks

# Lags reach this many periods, and displacements span this share of one.
_PERIODS, _STEP_SHARE = 1.5, 1 / 15
_LONGEST_LAG_WITHOUT_PERIOD = 100  # frames
_FEWEST_STEP_FRAMES = 3  # Over fewer, a displacement is mostly localisation noise.


@attrs.frozen(eq=False)
class Lags:
    """Displacements over `step` seconds are correlated at lags of these `times`, in seconds."""

    step: float
    times: Floats

    @classmethod
    def suited_to(cls, tracks: SisterTracks, period: float | None) -> "Lags":
        seen = (~np.isnan(tracks.position)).any(axis=2)
        half_track = float(seen.sum(axis=1).max()) / 2
        frames = _PERIODS * period / tracks.interval if period else _LONGEST_LAG_WITHOUT_PERIOD
        longest = min(frames, half_track)
        step = max(_FEWEST_STEP_FRAMES, round(_STEP_SHARE * longest / _PERIODS))
        times = tracks.interval * np.arange(round(longest) + 1, dtype=np.float64)
        return cls(step * tracks.interval, times)

    def correlate(self, tracks: SisterTracks) -> dict[str, Floats]:
        """Of single kinetochores' displacements and, with two sisters, of their separation's."""
        series = {"position_autocorrelation": tracks.position}
        if tracks.sides == 2:
            series["breathing_autocorrelation"] = tracks.separation
        return {name: self._at_times(values, tracks.interval) for name, values in series.items()}

    def _at_times(self, series: Floats, interval: float) -> Floats:
        """Cells may differ in their frames, so each one's own lags are interpolated."""
        found = increment_autocorrelation(series, interval, self.step, self.times[-1] + interval)
        return np.interp(self.times, found.lag, found.correlation)
