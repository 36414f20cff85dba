from .baselines import NSGA2, NSGA3, SMSEMOA, SPEA2
from .deap_nsga2 import DeapNSGA2
from .evolution import Evolution
from .exact.algorithm import Exact
from .ibo import IBO
from .insgaii import INSGAII
from .mdcro import MDCRO
from .memetic import Memetic
from .moead import MOEAD
from .pimbo import PIMBO
from .random_key import DE, PSO, RandomKeyAlgorithm
from .random_search import RandomSearch

__all__ = [
    "DE",
    "IBO",
    "INSGAII",
    "MDCRO",
    "MOEAD",
    "NSGA2",
    "NSGA3",
    "PIMBO",
    "PSO",
    "SMSEMOA",
    "SPEA2",
    "DeapNSGA2",
    "Evolution",
    "Exact",
    "Memetic",
    "RandomKeyAlgorithm",
    "RandomSearch",
]
