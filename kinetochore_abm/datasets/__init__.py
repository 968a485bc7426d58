"""One way in for trajectories and measured tracks, alone or pooled."""

from kinetochore_abm.datasets.dataset import Dataset, Source
from kinetochore_abm.datasets.replicates import mixes_models
from kinetochore_abm.datasets.sources import Sources, Time, load_dataset, load_model

__all__ = ["Dataset", "Source", "Sources", "Time", "load_dataset", "load_model", "mixes_models"]
