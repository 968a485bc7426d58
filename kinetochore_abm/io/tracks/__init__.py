"""Measured kinetochore tracks: trackers' files, plain tables and workbooks."""

from kinetochore_abm.io.tracks.measured_cell import MeasuredCell
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.track_file import MeasuredTracks, read_tracks

__all__ = ["MeasuredCell", "MeasuredTracks", "TrackOptions", "read_tracks"]
