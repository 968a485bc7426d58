"""Rows as a table: for a notebook, the terminal or a Markdown file."""

import html
from collections.abc import Iterable, Sequence


def html_table(rows: Iterable[Sequence[object]], title: str = "") -> str:
    """A table for `_repr_html_`. The first row is the header, and all text is escaped."""
    header, *body = rows
    caption = f"<caption>{html.escape(title)}</caption>" if title else ""
    lines = "\n".join(_row(row, "td") for row in body)
    # These classes keep Jupyter from reading the text between two dollar signs as a formula.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore">{caption}\n'
        f"<thead>{_row(header, 'th')}</thead>\n<tbody>\n{lines}\n</tbody></table>"
    )


def text_table(rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns for the terminal."""
    cells = [list(map(str, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def markdown_table(rows: Sequence[Sequence[str]]) -> str:
    """The first row is the header."""
    header, *body = (f"| {' | '.join(cells)} |" for cells in rows)
    return "\n".join([header, "|---" * len(rows[0]) + "|", *body])


def _row(cells: Sequence[object], tag: str) -> str:
    texts = (f'<{tag} style="text-align: left">{html.escape(str(x))}</{tag}>' for x in cells)
    return f"<tr>{''.join(texts)}</tr>"
