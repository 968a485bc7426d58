"""sweep.json: what a sweep began with, and whether the one that is asked for is the same."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from kinetochore_abm._version import __version__
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import write_whole
from kinetochore_abm.core.files.toml import load_toml
from kinetochore_abm.io.trajectory.checksums import sealed, unsealed
from kinetochore_abm.scenario.recorded import plugin_change, plugin_records
from kinetochore_abm.simulation.resume_check import (
    refuse_changes,
    resumed_scenario,
    warn_if_other_version,
)
from kinetochore_abm.sweeps.axes import Axis
from kinetochore_abm.sweeps.grid import Grid
from kinetochore_abm.sweeps.plan import SweepPlan, data_changes
from kinetochore_abm.sweeps.summary.sweep_summary import FORMAT, FORMAT_VERSION, check_format


def write_manifest(folder: Path, plan: SweepPlan) -> None:
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "scenario": plan.scenario.to_toml(),
        "plugins": plugin_records(plan.scenario),
        "swept_plugins": plan.swept_plugins(),
        "point_fingerprints": plan.fingerprints,
        "axes": [attrs.asdict(axis) for axis in plan.grid.axes],
    }
    write_whole(folder / "sweep.json", sealed(manifest, indent=1))


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """What the sweep in a folder was started with, or None if there is none."""
    path = folder / "sweep.json"
    if not os.path.exists(path):  # noqa: PTH110 (it does not raise for a name that is too long)
        return None
    try:
        text = path.read_bytes()
        check_format(dict(json.loads(text)), path)
        manifest = unsealed(text)
        manifest["axes"] = tuple(map(_axis, manifest["axes"]))
        int(load_toml(manifest["scenario"], str(path))["run"]["seed"])  # A resume needs it.
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is damaged or not a sweep's. Give another folder.") from None
    return manifest


def _axis(fields: Mapping[str, Any]) -> Axis:
    return Axis(**{**fields, "followers": tuple(map(_axis, fields.get("followers", ())))})


def refuse_if_changed(folder: Path, manifest: Mapping[str, Any], plan: SweepPlan) -> None:
    changes = _axis_changes(manifest["axes"], plan.grid.axes)
    for use, record in plan.swept_plugins().items():
        before = manifest["swept_plugins"].get(use, record)
        change = plugin_change(f"the plugin {use}", plan.sources[use], before, record)
        changes += filter(None, [change])
    subject = f"{folder} holds a sweep"
    anew = argument("overwrite", True)
    way_out = f"Undo that to go on, give another folder, or start anew with {anew}."
    resumed_scenario(plan.scenario, manifest, subject, changes, way_out)
    # Last, because any change above alters these too. The oldest manifests have none.
    if changes := data_changes(manifest.get("point_fingerprints", {}), plan.fingerprints):
        refuse_changes(subject, changes, way_out)
    warn_if_other_version(folder, manifest["package_version"])


def _axis_changes(before: tuple[Axis, ...], after: tuple[Axis, ...]) -> list[str]:
    then, now = ({axis.key: axis for axis in Grid(axes).keys} for axes in (before, after))
    changes = []
    for key in then | now:
        old, new = then.get(key), now.get(key)
        if old and new and len(old.values) == len(new.values):
            pairs = [(a, b) for a, b in zip(old.values, new.values, strict=True) if a != b][:1]
            changes += [f"sweep: {old.setting(a)} is now {new.setting(b)}" for a, b in pairs]
        else:
            changes.append(f"sweep: {key} had {old or 'no values'} and now has {new or 'none'}")
    if not changes and list(then) != list(now):
        changes.append(f"sweep: its keys stood in the order {', '.join(then)}")
    if not changes and [x.key for x in before] != [x.key for x in after]:
        changes.append("sweep: other keys varied together")
    return changes
