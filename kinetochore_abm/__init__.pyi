from . import analysis, fpe, plots, testing
from ._version import __version__
from .analysis import SisterTracks
from .apps.explorer import explore
from .apps.paper import reproduce, reproduce_figure
from .core.errors import DataWarning, InputError, RunError
from .core.parameters import quantity
from .core.results.estimate import Estimate
from .datasets import load_dataset
from .datasets.cells.analysis import analyze_cells
from .datasets.export import export_csv
from .datasets.statistics import analyze
from .figures.html_report import report
from .figures.mean_field_figures import master_curve_figure, regime_map_figure
from .figures.plot import animate, plot
from .fitting import fit, fit_cells, rank
from .fitting.comparison import (
    SummaryTable,
    compare,
    draw_comparison,
    read_summary_table,
)
from .io.tracks import TrackOptions, read_tracks
from .io.trajectory import Trajectory, open_trajectory
from .model import Kinetochore, Linker, Microtubule, Spindle
from .model.laws.hooks import hookimpl
from .model.laws.variables import variable
from .model.scheduler import Scheduler
from .scenario import Scenario, bundled_scenarios, load_scenario
from .scenario.scaffold import new_plugin, new_scenario
from .simulation import build_scheduler, simulate
from .sweeps import open_sweep, plan_sweep, plot_sweep, run_sweep
from .validation.checks import check
from .validation.dynamic import dynamic_theory
from .validation.mean_field import idealised_oscillation, master_curve, mean_field
from .validation.merotelic import merotelic_field
from .validation.regimes import regime_map, threshold
from .validation.theory_summary import theory

__all__ = [
    "DataWarning",
    "Estimate",
    "InputError",
    "Kinetochore",
    "Linker",
    "Microtubule",
    "RunError",
    "Scenario",
    "Scheduler",
    "SisterTracks",
    "Spindle",
    "SummaryTable",
    "TrackOptions",
    "Trajectory",
    "__version__",
    "analysis",
    "analyze",
    "analyze_cells",
    "animate",
    "build_scheduler",
    "bundled_scenarios",
    "check",
    "compare",
    "draw_comparison",
    "dynamic_theory",
    "explore",
    "export_csv",
    "fit",
    "fit_cells",
    "fpe",
    "hookimpl",
    "idealised_oscillation",
    "load_dataset",
    "load_scenario",
    "master_curve",
    "master_curve_figure",
    "mean_field",
    "merotelic_field",
    "new_plugin",
    "new_scenario",
    "open_sweep",
    "open_trajectory",
    "plan_sweep",
    "plot",
    "plot_sweep",
    "plots",
    "quantity",
    "rank",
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
    "variable",
]
