"""An estimate and a figure, as the report's templates take them."""

import base64
import io
import math
from typing import Any

from matplotlib.figure import Figure

from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.results.estimate import Estimate, as_shown, pretty_unit

_DPI = 170


def embedded(figure: Figure, heading: str, caption: str) -> dict[str, Any]:
    """A figure as text for an <img>."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DPI)
    return {
        "heading": heading,
        "caption": caption,
        "png": base64.b64encode(image.getvalue()).decode(),
        "width": round(100 * figure.get_figwidth()),
    }


def table_row(name: str, estimate: Estimate) -> dict[str, str]:
    estimate = as_shown(estimate)
    label = STATISTICS[name].description if name in STATISTICS else name  # A feature has none.
    row = {"name": name, "label": label, "value": "none", "interval": ""}
    row["reason"] = estimate.reason or ""
    if estimate.value is None:
        return row
    value, digits = estimate.value, ".4g" if abs(estimate.value) < 1e4 else ".0f"
    if estimate.low is not None and estimate.high is not None:
        low, high = estimate.low, estimate.high
        # As many decimals as show the interval's width to two digits.
        if high - low > 1e-9:
            digits = f"z.{max(0, 1 - math.floor(math.log10(high - low)))}f"
        row["interval"] = f"{low:{digits}} to {high:{digits}}".replace("-", "−")
    row["value"] = f"{value:{digits}} {pretty_unit(estimate.unit)}".strip().replace("-", "−")
    return row
