"""A fit's record of its runs, from which it resumes.

A fit is a fixed function of its runs' results. So it resumes by starting over, and finding here
the runs that it has already made.
"""

import contextlib
from pathlib import Path
from typing import Any

import attrs

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.output import write_whole
from kinetochore_abm.core.files.text_files import read_text
from kinetochore_abm.io.trajectory.checksums import sealed, unsealed

# The seed; and the varied values in µm, s and pN, with those that say how the run is observed.
RunKey = tuple[int, tuple[float, ...]]
# The run's features, or the message that it failed with.
RunResult = list[float | None] | str

_FORMAT_VERSION = 3


@attrs.define
class Journal:
    """What is being fitted, and the result of each run so far."""

    path: Path | None
    problem: dict[str, Any]
    results: dict[RunKey, RunResult] = attrs.field(factory=dict)
    _saved_count: int | None = attrs.field(init=False, default=None)

    @classmethod
    def load(cls, path: Path) -> "Journal":
        with contextlib.suppress(ValueError, KeyError, TypeError):
            saved = unsealed(read_text(path))
            if saved["format_version"] == _FORMAT_VERSION:
                results = {(seed, tuple(values)): x for seed, values, x in saved["results"]}
                return cls(path, dict(saved["problem"]), results)
        raise InputError(
            f"{path} is damaged, or from a version whose runs this one cannot use. Its folder is "
            f"left as it is. Give another folder, or {argument('overwrite', True)} to start anew."
        )

    def save(self) -> None:
        """Write it, if it has runs that its file lacks."""
        if self.path is None or self._saved_count == len(self.results):
            return
        results = [(*key, result) for key, result in self.results.items()]
        saved = {"format_version": _FORMAT_VERSION, "problem": self.problem, "results": results}
        try:
            write_whole(self.path, sealed(saved))
        except OSError as error:
            raise RunError(
                f"{self.path} could not be written: {error.strerror or error}. To go on from the "
                f"last runs that were saved, run it again with {argument('resume', True)}."
            ) from error
        self._saved_count = len(self.results)
