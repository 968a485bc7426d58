"""Any kind of figure for one condition or several, which it never pools."""

from collections.abc import Iterable, Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kinetochore_abm import plots
from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.errors import InputError, prefixed
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.notes import Note, as_note, left_out_sentence
from kinetochore_abm.datasets import Dataset
from kinetochore_abm.figures import cell_curves, mitosis_figures
from kinetochore_abm.figures.dataset_figures import DatasetFigures
from kinetochore_abm.plots.animation import Animation


class ConditionFigures:
    """The `DatasetFigures` of each condition, drawn as one figure."""

    def __init__(
        self,
        conditions: Mapping[str, Dataset],
        pair: int = 0,
        whole: bool = False,
        window: str | float = SPEED_WINDOW,
        plugin_files: Iterable[StrPath] = (),
    ) -> None:
        self._parts = {
            name: DatasetFigures(dataset, pair, whole, window, plugin_files)
            for name, dataset in conditions.items()
        }

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figure should know."""
        has_names = len(self._parts) > 1
        parts = self._parts.items()
        return [as_note(x, name if has_names else "") for name, part in parts for x in part.notes]

    @property
    def omissions(self) -> list[str]:
        """The notes that say what the figure lacks."""
        return [sentence for part in self._parts.values() for sentence in part.omissions]

    def figure(self, kind: str, axes: Sequence[Axes] | None = None) -> Figure:
        """The plate and anaphase may be drawn on the user's `axes`."""
        first = next(iter(self._parts.values()))
        if kind in mitosis_figures.KINDS:
            cells = {name: part.dataset.cells for name, part in self._parts.items()}
            figure = mitosis_figures.mitosis_figure(cells, kind, first.pair, axes)
        else:
            figure = self._of_pairs(kind)
        if axes is None:
            add_left_out(figure, first.dataset.notes)
        return figure

    def _of_pairs(self, kind: str) -> Figure:
        first, *others = self._parts.values()
        # Runs of one model are as alike as replicas are. Measured cells are not.
        has_cells = len(first.dataset.cell_tracks) > 1 and not first.dataset.is_simulated
        if kind in cell_curves.KINDS and (others or has_cells):
            conditions = {name: part.dataset for name, part in self._parts.items()}
            return cell_curves.cell_curves(conditions, kind, first.window)
        return self._stacked(kind) if others else first.figure(kind)

    def animation(self) -> Animation:
        first, *others = self._parts.values()
        if others:
            raise InputError(f"An animation shows one condition, not {len(self._parts)}.")
        animation = first.animation()
        add_left_out(animation.figure, first.dataset.notes)
        return animation

    def _stacked(self, kind: str) -> Figure:
        """One below the other, on the same scales."""
        figure = Figure(layout="constrained")
        places = figure.subfigures(len(self._parts), squeeze=False).ravel()
        for (name, part), place in zip(self._parts.items(), places, strict=True):
            part.place = place
            with prefixed(name):
                part.figure(kind)
            place.suptitle(plots.style.plain(name), fontsize=11)
        figure.set_figheight(figure.get_figheight() * len(places))
        _align_scales([ax for ax in figure.axes if ax.get_ylabel()])
        return figure


def add_left_out(figure: Figure, notes: Iterable[Note]) -> None:
    """A figure travels without the command that made it, so it names the cells that it lacks."""
    plots.style.add_caption(figure, left_out_sentence(notes, whole_paths=False))


def _align_scales(axes: Sequence[Axes]) -> None:
    """Panels that show the same quantity get the same range."""
    for ax in axes:
        limits = [
            x for other in axes if other.get_ylabel() == ax.get_ylabel() for x in other.get_ylim()
        ]
        ax.set_ylim(min(limits), max(limits))
