from . import analysis, fpe, plots, testing
from ._version import __version__
from .analysis import SisterTracks
from .errors import DataWarning, InputError, RunError
from .estimate import Estimate
from .hooks import hookimpl
from .model import Kinetochore, Linker, Microtubule, Spindle
from .parameters import quantity
from .scaffold import new_plugin, new_scenario
from .scenario import Scenario, bundled_scenarios, load_scenario
from .scheduler import Scheduler
from .simulation import build_scheduler, simulate
from .studies.analyze import analyze
from .studies.check import Check, check
from .studies.compare import Comparison, SummaryTable, compare, draw_comparison, read_summary_table
from .studies.export import export_csv
from .studies.fit import Fit, fit
from .studies.mean_field import idealised_oscillation, master_curve, mean_field
from .studies.paper import reproduce, reproduce_figure
from .studies.pictures import animate, master_curve_figure, plot, regime_map_figure
from .studies.report import report
from .studies.sources import Dataset, load_dataset
from .studies.sweep import SweepSummary, open_sweep, plan_sweep, plot_sweep, run_sweep
from .studies.theory import Theory, theory
from .studies.theory_regimes import regime_map, threshold
from .tracks import MeasuredTracks, TrackOptions, read_tracks
from .trajectory import Trajectory, open_trajectory

__all__ = [
    "Check",
    "Comparison",
    "DataWarning",
    "Dataset",
    "Estimate",
    "Fit",
    "InputError",
    "Kinetochore",
    "Linker",
    "MeasuredTracks",
    "Microtubule",
    "RunError",
    "Scenario",
    "Scheduler",
    "SisterTracks",
    "Spindle",
    "SummaryTable",
    "SweepSummary",
    "Theory",
    "TrackOptions",
    "Trajectory",
    "__version__",
    "analysis",
    "analyze",
    "animate",
    "build_scheduler",
    "bundled_scenarios",
    "check",
    "compare",
    "draw_comparison",
    "export_csv",
    "fit",
    "fpe",
    "hookimpl",
    "idealised_oscillation",
    "load_dataset",
    "load_scenario",
    "master_curve",
    "master_curve_figure",
    "mean_field",
    "new_plugin",
    "new_scenario",
    "open_sweep",
    "open_trajectory",
    "plan_sweep",
    "plot",
    "plot_sweep",
    "plots",
    "quantity",
    "read_summary_table",
    "read_tracks",
    "regime_map",
    "regime_map_figure",
    "report",
    "reproduce",
    "reproduce_figure",
    "run_sweep",
    "simulate",
    "testing",
    "theory",
    "threshold",
]
