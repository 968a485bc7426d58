"""How a result shows: as an HTML table in a notebook, and as lines when it is printed."""

import html
from collections.abc import Iterable, Mapping, Sequence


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


def named_lines(values: Mapping[str, object]) -> str:
    """A line for each name, with the values aligned."""
    width = max(map(len, values), default=0)
    return "\n".join(f"{name:<{width}}  {value}" for name, value in values.items())


def _row(cells: Sequence[object], tag: str) -> str:
    texts = (f'<{tag} style="text-align: left">{html.escape(str(x))}</{tag}>' for x in cells)
    return f"<tr>{''.join(texts)}</tr>"
