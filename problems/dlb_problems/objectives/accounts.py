"""Objectives that add up money, energy or carbon."""

from dlb_plugins import objective
from dlb_plugins.toolkit import CARBON_EMITTED, CARBON_SAVED, STATION_COST_RATE


@objective(sum_over="tasks")
def _cost_of_setups(setup_time: float, setup_cost_rate: float) -> float:
    return setup_cost_rate * setup_time


@objective(sum_over="stations", line_fields=[STATION_COST_RATE])
def _cost_of_stations(
    station_cost: float, running_cost: float, copies: int, choice_cost: float
) -> float:
    return (station_cost + running_cost) * copies + choice_cost


@objective(sum_over="tasks", plus=[_cost_of_setups, _cost_of_stations])
def cost(cost: float, penalty: float, cost_rate: float, time: float) -> float:
    """All costs and penalties of tasks, setups, open stations and their workers."""
    return cost + penalty + cost_rate * time


@objective(sum_over="tasks", maximise=True, minus=cost)
def profit(revenue: float) -> float:
    """The value that the tasks add, minus `cost`."""
    return revenue


@objective(sum_over="tasks")
def _energy_of_setups(setup_time: float, setup_energy_rate: float) -> float:
    return setup_energy_rate * setup_time


@objective(sum_over="stations")
def _energy_of_stations(station_energy: float, copies: int) -> float:
    return station_energy * copies


@objective(sum_over="tasks", plus=[_energy_of_setups, _energy_of_stations])
def energy(energy_rate: float, time: float) -> float:
    """The energy that tasks, setups and open stations use."""
    return energy_rate * time


@objective(sum_over="tasks", maximise=True, task_fields=[CARBON_SAVED, CARBON_EMITTED])
def carbon(carbon_saved: float, carbon_emitted: float) -> float:
    """The carbon that the performed tasks save, minus the carbon that they emit."""
    return carbon_saved - carbon_emitted
