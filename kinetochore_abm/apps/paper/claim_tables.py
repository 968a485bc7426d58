"""The comparison as CSV and as Markdown."""

import collections
import math
from collections.abc import Mapping, Sequence
from typing import get_args

from kinetochore_abm.apps.paper.claims import RULE, PaperRow, Verdict
from kinetochore_abm.apps.paper.script_list import SCRIPTS
from kinetochore_abm.apps.paper.script_runs import QUICK_FACTOR
from kinetochore_abm.core.results import row_result
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.rendering import markdown_table
from kinetochore_abm.core.results.verdicts import describe_range
from kinetochore_abm.core.results.wording import brief

Table = Mapping[str, list[PaperRow]]

QUICK_WARNING = (
    f"Quick mode: runs are {QUICK_FACTOR} times shorter than in full, so many rows are undecided, "
    "among them all on whether a run oscillates. Do not quote these values."
)
_CSV_HEADER = (
    "script,quantity,paper,accepted_low,accepted_high,ours,low,high,unit,finding,verdict,mode,note"
)


def tally(table: Table) -> dict[str, int]:
    """How many rows have each verdict."""
    counts = collections.Counter(row.verdict for rows in table.values() for row in rows)
    return {verdict: counts[verdict] for verdict in get_args(Verdict)}


def as_csv(table: Table, quick: bool) -> str:
    lines: list[Sequence[str | None]] = [_CSV_HEADER.split(",")]
    for name, rows in table.items():
        for row in rows:
            ours = row.ours if isinstance(row.ours, Estimate) else Estimate.missing("", row.ours)
            numbers = (*(row.accepted or (None, None)), *row_result.with_interval(ours))
            cells = ["" if x is None or math.isinf(x) else f"{x:.6g}" for x in numbers]
            unit, mode = ours.unit.replace("µ", "u"), "quick" if quick else "full"
            rest = [unit, ours.reason, row.verdict, mode, row.note]
            lines.append([name, row.quantity, row.paper, *cells, *rest])
    return row_result.as_csv(lines)


def as_markdown(table: Table, quick: bool, seed: int) -> str:
    lines = ["# Comparison with the paper", ""]
    if quick:
        lines += [f"**{QUICK_WARNING}**", ""]
    counts = ", ".join(f"{verdict}: {count}" for verdict, count in tally(table).items())
    lines += [RULE, "", f"Rows by verdict, with seed {seed}: {counts}."]
    for name, rows in table.items():
        lines += ["", f"### {SCRIPTS[name].label}: {SCRIPTS[name].title}", ""]
        cells = [("quantity", "paper", "accepted", "ours (95 % interval)", "verdict")]
        for row in rows:
            verdict = "**differs**" if row.verdict == "differs" else row.verdict
            unit = row.ours.unit if isinstance(row.ours, Estimate) else ""
            accepted = describe_range(row.accepted, unit, closed=False)
            cells.append((row.quantity, row.paper, accepted, describe(row.ours), verdict))
        lines.append(markdown_table(cells))
        for note in dict.fromkeys(row.note for row in rows if row.note and row.verdict != "agrees"):
            lines += ["", note]
    return "\n".join(lines) + "\n"


def overview_page(name: str, overview: str, quick: bool, seed: int) -> str:
    title = f"# {SCRIPTS[name].label}: {SCRIPTS[name].title}"
    warning = [f"**{QUICK_WARNING}**"] if quick else []
    return "\n\n".join([title, *warning, overview, f"The seed is {seed}."]) + "\n"


def describe(ours: Estimate | str) -> str:
    """Our result in few characters."""
    if isinstance(ours, str):
        return ours
    text = brief(ours, with_unit=True)
    if ours.value is None:
        return f"{text} ({ours.reason})"
    return f"{text} (too short for an interval)" if ours.reason and ours.low is None else text
