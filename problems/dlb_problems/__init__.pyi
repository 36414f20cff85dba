from .built_in import is_built_in
from .features.equipment import DuplicateStations, StationRobots, StationTimes, TaskRobots, Workers
from .features.lanes import Cobots, MultiManned, TwoSided
from .features.mixed_model import MixedModel
from .features.scopes import Complete, Partial, Selective
from .features.setups import BackwardSetups, Setups
from .generator.instances import generate
from .models.hazard_profit import HazardProfitLine
from .models.parallel import ParallelLine
from .models.robotic import RoboticLine
from .models.straight import StraightLine
from .models.two_sided import TwoSidedLine
from .models.u_shaped import UShapedLine
from .models.u_stability import UStabilityLine

__all__ = [
    "BackwardSetups",
    "Cobots",
    "Complete",
    "DuplicateStations",
    "HazardProfitLine",
    "MixedModel",
    "MultiManned",
    "ParallelLine",
    "Partial",
    "RoboticLine",
    "Selective",
    "Setups",
    "StationRobots",
    "StationTimes",
    "StraightLine",
    "TaskRobots",
    "TwoSided",
    "TwoSidedLine",
    "UShapedLine",
    "UStabilityLine",
    "Workers",
    "generate",
    "is_built_in",
]
