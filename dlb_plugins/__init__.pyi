from .datasets.dataset import DataFile, DataSet
from .errors import DLBError, InputError, Notice, PluginError
from .genome.layout import Layout, Option
from .genome.structure import Scope
from .instance.fields import Field
from .instance.instance import Instance
from .instance.records import Line, Product, Setup, Task, Worker
from .io.reading import read
from .io.writing import write
from .model.checks.rules import InvalidPlanError, Violation
from .model.line.feature import Feature, Lanes, Variants, station_load
from .model.problem import LineProblem
from .model.scoring.batch import LineBatch
from .model.scoring.objectives import Constraint, Objective, constraint, objective
from .model.scoring.schedule import Schedule, Step
from .plan import Assignment, Plan, Station
from .registry.building import create
from .registry.discovery import Plugin, plugins, register
from .search.indicator import Indicator, Yardstick
from .search.operators import LineCrossover, LineDuplicates, LineMutation, LineRepair
from .search.result import Result
from .search.solving import build_problem, solve

__all__ = [
    "Assignment",
    "Constraint",
    "DLBError",
    "DataFile",
    "DataSet",
    "Feature",
    "Field",
    "Indicator",
    "InputError",
    "Instance",
    "InvalidPlanError",
    "Lanes",
    "Layout",
    "Line",
    "LineBatch",
    "LineCrossover",
    "LineDuplicates",
    "LineMutation",
    "LineProblem",
    "LineRepair",
    "Notice",
    "Objective",
    "Option",
    "Plan",
    "Plugin",
    "PluginError",
    "Product",
    "Result",
    "Schedule",
    "Scope",
    "Setup",
    "Station",
    "Step",
    "Task",
    "Variants",
    "Violation",
    "Worker",
    "Yardstick",
    "build_problem",
    "constraint",
    "create",
    "objective",
    "plugins",
    "read",
    "register",
    "solve",
    "station_load",
    "write",
]
