"""Setups between consecutive tasks."""

from dlb_plugins import Feature
from dlb_plugins.toolkit import BACKWARD_TIME


class Setups(Feature):
    """A setup is charged between tasks that follow each other at a station.

    Parameters
    ----------
    across_stations
        Whether a station's first task also has a setup, from the last task of the station before.
    """

    instance_fields = ("setups",)

    def __init__(self, across_stations: bool = False) -> None:
        self.across_stations = across_stations
        self.setups = "always" if across_stations else "within-station"


class BackwardSetups(Feature):
    """Setups, and a `backward_time` from a station's last task to its first, for the next product.

    Scholl, Boysen and Fliedner (2013). A station with one task has the setup from it to itself.
    """

    instance_fields = ("setups",)
    setup_fields = (BACKWARD_TIME,)
    setups = "within-station"
    backward_setups = True
