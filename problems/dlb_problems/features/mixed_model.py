"""Several models of a product on one line."""

from collections.abc import Iterator, Mapping
from typing import Literal

from dlb_plugins import Feature, Instance, Variants
from dlb_plugins.toolkit import MODELS, check_choice, line_value, listed, notice


class MixedModel(Feature):
    """The line's `models` gives each model's share, and a task's numbers may differ by model.

    Parameters
    ----------
    load
        With `max`, every model must fit the cycle time. With `mean`, the mean of their loads must,
        weighted by their shares.
    """

    line_fields = (MODELS,)
    varies_by = "model"

    def __init__(self, load: Literal["max", "mean"] = "max") -> None:
        self.load = check_choice("load", load, ("max", "mean"))

    def lacks(self, instance: Instance) -> Iterator[str]:
        shares = line_value(instance, MODELS) or {}
        if not any(shares.values()):
            yield 'line: models is missing. Give each model\'s share, as in {"A": 0.7, "B": 0.3}'
        skipping = [
            f"{product.name}:{task.id}"
            for product in instance.products
            for task in product.tasks
            if isinstance(task.time, Mapping) and set(task.time) < set(shares)
        ]
        if skipping:
            notice(
                f"{instance.origin}: task {listed(skipping)} has no time for some model, so it "
                "takes no time in that model"
            )

    def variants(self, instance: Instance) -> Variants:
        shares = line_value(instance, MODELS)
        return Variants("model", shares, "mean" if self.load == "mean" else "largest")
