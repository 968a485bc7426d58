"""A run's samples and what they came from."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError, optional_import, suggest
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.rendering import html_table
from kinetochore_abm.io.trajectory import layout
from kinetochore_abm.io.trajectory.run_record import RunRecord
from kinetochore_abm.io.trajectory.stores import FileStore, Store
from kinetochore_abm.model.samples import VARIABLES, WRONG_ARRAYS
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.recorded import recorded_scenario

if TYPE_CHECKING:
    import pandas
    import xarray


class _Variable:
    """A recorded array as an attribute, read when it is first used."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name
        self.__doc__ = VARIABLES[name].long_name

    def __get__(self, trajectory: "Trajectory", owner: type | None = None) -> NDArray[Any]:
        if trajectory is None:
            return self
        array = trajectory._whole(self._name)
        store = trajectory._store
        if not (isinstance(store, FileStore) and store.is_locked_by(self._name)):
            vars(trajectory)[self._name] = array
        return array


class Trajectory:
    """The samples of a run, in µm, s and pN. `simulate` and `open_trajectory` make one.

    The arrays are read-only. Those of the tips stay on disk until they are indexed, and are
    verified whole when first used; `read` verifies only the part that it reads. Side 0 is the left.
    In an unfinished run, replicas that lag end in NaN, which makes counts and flags floats.

    Where the scenario states `spindle.chromosomes`, the axis `chromosome` follows `replica` in all
    arrays but `pole_position` and `since_biorientation`. Along the axis `microtubule` come a
    kinetochore's own tips, then its wrong ones, and then NaN if the other side has more.

    Attributes
    ----------
    kinetochore_position : ndarray, shape (replica, time, side)
        The position in the lab frame, in µm.
    kinetochore_force : ndarray, shape (replica, time, side)
        The sum of the plugins' forces, in pN; anti-poleward is positive.
    attached_count : ndarray, shape (replica, time, side)
        The number of attached microtubules, from both poles.
    attached_growing_count : ndarray, shape (replica, time, side)
        The number of those that grow.
    mean_extension : ndarray, shape (replica, time, side)
        The mean extension of the attached linkers, in µm.
    tip_position : ndarray, shape (replica, time, side, microtubule)
        Each tip's position in the lab frame, in µm. The tips' arrays need `run.record_tips`.
    tip_growing : ndarray of bool, shape (replica, time, side, microtubule)
        Whether a tip grows or waits, as opposed to shrinking.
    tip_attached : ndarray of bool, shape (replica, time, side, microtubule)
        Whether a tip is attached.
    pole_position : ndarray, shape (replica, time, side)
        Each pole's position in the lab frame, in µm, if the poles can move.
    wrong_count : ndarray, shape (replica, time, side)
        The number of attached microtubules from the far pole. This and the next three need
        `spindle.wrong_microtubules`.
    wrong_extension : ndarray, shape (replica, time, side)
        The mean extension of their linkers, in µm.
    tip_wrong : ndarray of bool, shape (replica, time, side, microtubule)
        Whether a tip comes from the far pole.
    attachment : ndarray, shape (replica, time)
        0 amphitelic, 1 merotelic, 2 syntelic, 3 monotelic, 4 unattached or 5 reversed.
    since_biorientation : ndarray, shape (replica, time)
        The time in s since every kinetochore first held its own pole, and NaN before. It is
        recorded if an event waits for that.
    lateral_position : ndarray, shape (replica, chromosome, 2)
        Each chromosome's y and z in the plate, in µm, if there is that axis.
    variables : dict of str to str
        The unit of each recorded variable of a plugin, by its name "PLUGIN_VARIABLE". Each is an
        attribute too, with the axes of its scope. Those of microtubules need `run.record_tips`.
    method : str
        "adaptive", "fixed_step" or "agents", and empty in files that do not say.
    title : str
        The scenario's title.
    credit : str
        Whom the scenario credits for the data or model behind it, or empty.
    seed : int
        The seed that was given or drawn.
    replicas, samples, sides, microtubules : int
        The lengths of these axes.
    chromosomes : int or None
        The length of that axis, or None if there is none.
    pairs : int
        The number of sister pairs in all replicas.
    sample_interval : float
        The time between samples, in s.
    warmup : float
        The time at the start that analyses leave out, in s. The arrays include it.
    time_step : float
        The engine's mean step, in s.
    has_tips : bool
        Whether the tips were recorded.
    has_wrong_microtubules : bool
        Whether any come from the far pole.
    poles_move : bool
        Whether the poles can move, and so were recorded.
    finished : bool
        Whether the run has reached its end.
    steered : bool
        Whether Python callbacks took part, so that the scenario alone does not reproduce it.
    path : Path or None
        The file, or None for a run in memory.
    scenario_text : str
        The scenario as TOML, with every value spelled out.
    attributes : dict
        The file's root attributes.
    """

    kinetochore_position = _Variable()
    kinetochore_force = _Variable()
    attached_count = _Variable()
    attached_growing_count = _Variable()
    mean_extension = _Variable()
    tip_position = _Variable()
    tip_growing = _Variable()
    tip_attached = _Variable()
    pole_position = _Variable()
    wrong_count = _Variable()
    wrong_extension = _Variable()
    tip_wrong = _Variable()
    attachment = _Variable()
    since_biorientation = _Variable()

    def __init__(
        self,
        attributes: Mapping[str, Any],
        store: Store,
        path: Path | None = None,
        finished: bool = True,
        scenario: Scenario | None = None,
    ) -> None:
        self._store = store
        self._scenario = scenario
        self._label = str(path or "the trajectory")
        record = RunRecord(attributes, self._label)
        self._sampling, self._arrays = record.sampling, record.sampling.arrays
        self._known = (*VARIABLES, *record.sampling.variables)
        self.variables = {
            name: x.units for name, x in self._arrays.items() if name not in VARIABLES
        }
        self.method = str(attributes.get("method", ""))
        self._lengths = layout.axis_lengths(record.sampling, record.replicas)
        self._lengths["time"] = store.samples
        self.path = path
        self.finished = finished
        self.attributes = dict(attributes)
        self.scenario_text: str = attributes["scenario"]
        self.steered = bool(attributes.get("steered"))
        self.time_step = float(attributes.get("time_step", np.nan))
        self.title = record.title
        self.credit = record.credit
        self.seed = record.seed
        self.replicas = record.replicas
        self.warmup = record.warmup
        self.samples = store.samples
        self.sample_interval = record.sampling.interval
        self.sides = record.sampling.sides
        self.microtubules = record.sampling.microtubules
        self.chromosomes = record.sampling.chromosomes
        self.pairs = self.replicas * (self.chromosomes or 1)
        if self.chromosomes:
            self.lateral_position = layout.fixed_datasets(attributes)["lateral_position"].values
            self.lateral_position.flags.writeable = False
        self.poles_move = record.sampling.poles_move
        self.has_wrong_microtubules = any(record.sampling.wrong_fibres)
        self.has_tips = record.sampling.record_tips

    @property
    def time(self) -> NDArray[np.float64]:
        """The sample times in s, with shape (time,)."""
        return layout.sample_times(self.sample_interval, 0, self.samples)

    @property
    def separation(self) -> NDArray[np.float64]:
        """Right minus left kinetochore position in µm, with their axes but `side`."""
        if self.sides == 1:
            raise InputError(f"{self._label}: has one side, so it has no separation.")
        return np.diff(self.kinetochore_position, axis=-1)[..., 0]

    @property
    def biorientation_time(self) -> NDArray[np.float64]:
        """When each replica's waiting events began to count, in s. NaN where none did."""
        if not self._sampling.awaits_biorientation:
            return np.full(self.replicas, np.nan)
        return layout.biorientation_times(self.time, self.since_biorientation)

    @property
    def spread(self) -> dict[str, NDArray[np.float64]]:
        """The values drawn for each key of [spread], and for each `events.NAME.at` with a jitter.

        They are in µm, s and pN, with the axis `replica` and any `chromosome`.
        """
        fixed = layout.fixed_datasets(self.attributes).items()
        return {path.removeprefix("spread/"): x.values for path, x in fixed if "/" in path}

    def read(self, name: str, index: Any = ...) -> NDArray[Any]:
        """Read just a part of an array.

        Parameters
        ----------
        name : str
            The array, such as "tip_position".
        index : index expression, optional
            The part, as in `np.s_[0, :100]`. By default it is the whole array. Any index picks
            what it would from the whole array, by numpy's rules.

        Returns
        -------
        ndarray
            A copy of that part, in the array's unit.
        """
        return self._typed(name, self._store.read(self._recorded(name), index))

    def read_pairs(
        self, name: str, pairs: int | slice = slice(None), samples: slice = slice(None)
    ) -> NDArray[Any]:
        """Read an array with one axis of sister pairs in the place of replicas and chromosomes.

        Parameters
        ----------
        name : str
            The array, such as "attached_count". Each pair gets its cell's "pole_position".
        pairs : int or slice, optional
            Only these. They count from 0, through one replica after another.
        samples : slice, optional
            Only these samples.

        Returns
        -------
        ndarray
            With the axes (pair, time, ...), or without the first for one pair. In the array's unit.
        """
        replicas, chromosomes = np.divmod(np.arange(self.pairs)[pairs], self.chromosomes or 1)
        if self._sampling.chromosome_axis(self._arrays[self._recorded(name)]):
            return self.read(name, (replicas, chromosomes, samples))
        return self.read(name, (replicas if self.chromosomes else pairs, samples))

    def load_scenario(self, plugin_files: Iterable[StrPath] = ()) -> Scenario:
        """The scenario that was run.

        Parameters
        ----------
        plugin_files : path or iterable of paths
            The plugin files that you trust. A file that the scenario uses is loaded only if it is
            named here.

        Returns
        -------
        Scenario
            It holds the seed, so it runs to the same samples.
        """
        files = [plugin_files] if isinstance(plugin_files, str | Path) else list(plugin_files)
        if self._scenario is not None and not files:
            return self._scenario
        records = json.loads(self.attributes.get("plugins", "{}"))
        return recorded_scenario(self.scenario_text, self._label, records, files)

    def to_xarray(self) -> "xarray.Dataset":
        """The arrays with named axes and units. Needs the extra `xarray`.

        Returns
        -------
        xarray.Dataset
            Every dataset of the file, with the file's attributes.
        """
        with optional_import("to_xarray", "xarray"):
            import xarray
        coordinates = {axis: (axis, x, layout.AXES[axis]) for axis, x in self._axes().items()}
        variables = {
            name: (
                layout.axes_of(array, self._sampling),
                getattr(self, name),
                layout.description(array),
            )
            for name, array in self._arrays.items()
        }
        for path, fixed in layout.fixed_datasets(self.attributes).items():
            variables[path.replace("/", ".")] = (fixed.axes, fixed.values, fixed.description)
        return xarray.Dataset(variables, coordinates, self.attributes)

    def to_pandas(self) -> "pandas.DataFrame":
        """The kinetochores' samples as a table. Needs the extra `pandas`.

        Returns
        -------
        pandas.DataFrame
            A row for each `replica`, any `chromosome`, `time` and `side`, with those columns and
            one for each array but the tips', which `to_xarray` has. `attrs["units"]` holds each
            column's unit.
        """
        with optional_import("to_pandas", "pandas"):
            import pandas
        axes = {
            axis: x for axis, x in self._axes().items() if axis not in ("microtubule", "lateral")
        }
        table = pandas.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
        units = {axis: layout.AXES[axis]["units"] for axis in axes}
        for name, array in self._arrays.items():
            if not array.per_tip:
                repeats = 1 if self._sampling.shape_per(array.per) else self.sides
                table[name], units[name] = self.read_pairs(name).repeat(repeats), array.units
        table.attrs["units"] = units
        return table

    def _axes(self) -> dict[str, NDArray[Any]]:
        return {axis: np.arange(n) for axis, n in self._lengths.items()} | {"time": self.time}

    def _whole(self, name: str) -> NDArray[Any]:
        array = self._typed(name, self._store.whole(self._recorded(name)))
        array.flags.writeable = False
        return array

    def _recorded(self, name: str) -> str:
        if name not in self._known:
            attribute = "spread" if name.startswith("spread") else name
            if attribute in ("time", "lateral_position", "spread"):
                raise InputError(f"'{name}' is not read in parts. Use the attribute `{attribute}`.")
            raise InputError(f"A trajectory has no '{name}'. {suggest(name, self._known)}")
        if name not in self._arrays:
            reasons = {
                "pole_position": "Its poles cannot move",
                "since_biorientation": "No event waits for biorientation",
            }
            if not self.has_wrong_microtubules:
                reasons |= dict.fromkeys(WRONG_ARRAYS, "It has no spindle.wrong_microtubules")
            why = reasons.get(name, "Run with run.record_tips = true")
            raise NotRecordedError(f"{self._label}: has no {name}. {why}.")
        return name

    @staticmethod
    def _typed(name: str, array: NDArray[Any]) -> NDArray[Any]:
        # As bytes, a flag used as a mask would silently pick rows 0 and 1.
        return array.view(bool) if name in layout.FLAGS and array.dtype == np.int8 else array

    def __getattr__(self, name: str) -> NDArray[Any]:
        """A plugin's variable, or an array that was not recorded."""
        if name == "lateral_position":
            raise NotRecordedError(f"{self._label}: has no plate. Run with spindle.chromosomes.")
        if name in VARIABLES or name in vars(self).get("_known", ()):
            return self._whole(name)
        raise AttributeError(f"'Trajectory' object has no attribute '{name}'")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        """Nothing stays open, but `with` is allowed."""

    def __repr__(self) -> str:
        state = "" if self.finished else ", unfinished"
        cell = f"{self.chromosomes} chromosome(s) × " if self.chromosomes else ""
        return (
            f"<Trajectory {self.title!r}: {self.replicas} replica(s) × {cell}{self.samples} "
            f"samples × {self.sides} side(s){state}>"
        )

    def _repr_html_(self) -> str:
        """Lists the arrays without reading any."""
        rows = [("array", "axes", "unit", "meaning")]
        for name, array in self._arrays.items():
            axes = layout.axes_of(array, self._sampling)
            shape = " × ".join(f"{axis} {self._lengths[axis]}" for axis in axes)
            rows.append((name, shape, array.units, array.long_name))
        return html_table(
            rows,
            f"{self.title or 'Trajectory'}{'' if self.finished else ' (unfinished)'}: seed "
            f"{self.seed}, a sample every {self.sample_interval:g} s, warm-up {self.warmup:g} s",
        )


class NotRecordedError(InputError, AttributeError):
    """An array was asked for and not recorded. `hasattr` takes it for a no."""
