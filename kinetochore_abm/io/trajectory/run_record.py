"""What a trajectory's recorded scenario says of its arrays."""

from collections.abc import Mapping
from typing import Any

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.toml import load_toml
from kinetochore_abm.core.units import seconds
from kinetochore_abm.io.trajectory import layout
from kinetochore_abm.model.samples import Sampling
from kinetochore_abm.scenario.keys import POLE_DISTANCE, on_each_side


class RunRecord:
    """The few settings that reading a trajectory needs, without loading any plugin."""

    def __init__(self, attributes: Mapping[str, Any], label: object) -> None:
        layout.check_format(attributes, label)
        try:
            document = load_toml(attributes["scenario"], str(label))
            run, spindle = document["run"], document["spindle"]
            self.title = str(document["title"])
            self.credit = str(document.get("credit", ""))
            self.seed, self.replicas = int(run["seed"]), int(run["replicas"])
            self.warmup = seconds(run["warmup"])
            events = document.get("events", [])
            fibres, wrong_fibres = (
                tuple(map(int, on_each_side(counts, spindle["sides"])))
                for counts in (spindle["microtubules"], spindle.get("wrong_microtubules", 0))
            )
            self.sampling = Sampling(
                seconds(run["sample_interval"]),
                seconds(run["duration"]),
                fibres,
                bool(run["record_tips"]),
                layout.declared_variables(attributes),
                spindle.get("chromosomes"),
                "poles" in document or any(POLE_DISTANCE in event["set"] for event in events),
                wrong_fibres,
                any("after" in event for event in events),
            )
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{label}: the scenario recorded in it is damaged.") from None
