"""What the report shows of cells and conditions."""

from typing import Any

from kinetochore_abm.datasets.cells.result import CELL_COLUMNS, CellAnalysis
from kinetochore_abm.figures.cell_figures import (
    anaphase_sheets,
    cell_dots,
    contact_sheets,
    short_labels,
)
from kinetochore_abm.figures.html_report.captions import (
    ANAPHASE_SHEET,
    CAPTIONS,
    CELL_DOTS,
    CONTACT_SHEET,
)
from kinetochore_abm.figures.html_report.parts import embedded, table_row
from kinetochore_abm.figures.mitosis_figures import KINDS, can_show, mitosis_figure


def cell_sections(analysis: CellAnalysis) -> dict[str, Any]:
    """The values of cells.html.j2."""
    groups, conditions, differences = analysis.groups, analysis.conditions, analysis.differences
    means = []
    for name in analysis.units:
        row = []
        for condition, found in conditions.items():
            count = len(analysis.values(name, condition))
            fewer = f"; n\xa0=\xa0{count}" if 0 < count < len(groups[condition]) else ""
            row.append({**table_row(name, found[name]), "aside": fewer, "differs": False})
        for table in differences.values():
            x = table[name]
            test = "" if x.p is None else f"; p\xa0=\xa0{x.p:.2g}, adjusted\xa0{x.p_adjusted:.2g}"
            row.append({**table_row(name, x), "aside": test, "differs": x.is_significant})
        means.append(row)
    rows = [
        {
            "cell": x,
            "label": label,
            "entries": [table_row(n, x.statistics[n]) for n in CELL_COLUMNS],
        }
        for x, label in short_labels(analysis.cells).items()
    ]
    sheets = [embedded(sheet, *CONTACT_SHEET) for sheet in contact_sheets(analysis)]
    sheets += [embedded(sheet, *ANAPHASE_SHEET) for sheet in anaphase_sheets(analysis)]
    sources = {name: [cell.source for cell in cells] for name, cells in groups.items()}
    # A single condition has these among the figures of its pairs.
    curves = [
        embedded(mitosis_figure(sources, kind), *CAPTIONS[kind])
        for kind in KINDS
        if differences and any(can_show(cell.source, kind) for cell in analysis.cells)
    ]
    return {
        "curves": curves,
        "groups": groups,
        "later": list(differences),
        "means": means,
        "rows": rows,
        "dots": embedded(cell_dots(analysis), *CELL_DOTS),
        "sheets": sheets,
    }
