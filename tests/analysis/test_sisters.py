import numpy as np
import pytest

from kinetochore_abm.analysis import SisterTracks, distribution, mean_estimate
from kinetochore_abm.core.errors import InputError


def test_between_includes_both_ends_despite_rounding():
    tracks = SisterTracks(np.arange(20.0).reshape(1, 10, 2), 0.1).between(0.3, 0.7)
    assert tracks.time == pytest.approx([0.3, 0.4, 0.5, 0.6, 0.7])
    assert tracks.centre[0].tolist() == [6.5, 8.5, 10.5, 12.5, 14.5]
    assert (tracks.separation == 1).all()


def test_masked_values_are_gaps():
    masked = np.ma.masked_greater(np.arange(20).reshape(1, 10, 2), 9)
    tracks = SisterTracks(masked, "0.5 min")
    assert np.isnan(tracks.position).sum() == 10
    assert tracks.interval == 30
    assert mean_estimate(masked).value == 4.5
    assert distribution(masked).edges[-1] == 9.5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SisterTracks(np.zeros((5, 2)), 1), "shape"),
        (lambda: SisterTracks(np.zeros((1, 5, 3)), 1), "one or two sides"),
        (lambda: SisterTracks(np.full((1, 5, 2), np.inf), 1), "NaN"),
        (lambda: SisterTracks(np.zeros((1, 5, 2)), 0), "positive"),
        (lambda: SisterTracks(np.zeros((1, 5, 1)), 1).separation, "two sisters"),
        (lambda: SisterTracks(np.zeros((1, 5, 2)), 1).between(9, 12), "from 0 s to 4 s"),
    ],
)
def test_bad_tracks_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
