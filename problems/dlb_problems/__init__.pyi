from .generator.instances import generate
from .hazard_profit import HazardProfitLine
from .parallel import ParallelLine
from .robotic import RoboticLine
from .straight import StraightLine
from .u_shaped import UShapedLine
from .u_stability import UStabilityLine

__all__ = [
    "HazardProfitLine",
    "ParallelLine",
    "RoboticLine",
    "StraightLine",
    "UShapedLine",
    "UStabilityLine",
    "generate",
]
