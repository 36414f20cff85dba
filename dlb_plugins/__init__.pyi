from .errors import DLBError, InputError, Notice, PluginError
from .genome.layout import Layout, Option
from .genome.structure import Scope
from .indicator import Indicator, Yardstick
from .instance.instance import Instance
from .instance.records import Line, Product, Setup, Task, Worker
from .model.problem import LineProblem, Objective
from .model.rules import InvalidPlanError, Violation
from .model.schedule import Schedule, Step
from .plan import Assignment, Plan, Station
from .reading import read
from .registry.building import create
from .registry.discovery import Plugin, plugins, register
from .result import Result
from .search.operators import LineCrossover, LineDuplicates, LineMutation, LineRepair
from .solving import build_problem, solve
from .writing import write

__all__ = [
    "Assignment",
    "DLBError",
    "Indicator",
    "InputError",
    "Instance",
    "InvalidPlanError",
    "Layout",
    "Line",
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
    "Violation",
    "Worker",
    "Yardstick",
    "build_problem",
    "create",
    "plugins",
    "read",
    "register",
    "solve",
    "write",
]
