from .base.evolution import Evolution
from .baselines.generational import NSGA2, NSGA3, SMSEMOA, SPEA2
from .baselines.moead import MOEAD
from .baselines.random_search import RandomSearch
from .bridges.deap_nsga2 import DeapNSGA2
from .bridges.niapy_algorithms import NiaPy
from .bridges.pymoo_algorithms import DE, PSO, RandomKeyAlgorithm
from .native.dynamic_program.sampler import LabellingSampler
from .native.exact.algorithm import Exact
from .native.memetic import Memetic
from .papers.ibo import IBO
from .papers.insgaii import INSGAII
from .papers.mdcro import MDCRO
from .papers.pimbo import PIMBO
from .rivals.cpa import CPA
from .rivals.doa import DOA
from .rivals.gwo import GWO
from .rivals.hype import HypE
from .rivals.moabc import MOABC
from .rivals.mocs import MOCS
from .rivals.ring_pso import RingPSO
from .rivals.woa import WOA

__all__ = [
    "CPA",
    "DE",
    "DOA",
    "GWO",
    "IBO",
    "INSGAII",
    "MDCRO",
    "MOABC",
    "MOCS",
    "MOEAD",
    "NSGA2",
    "NSGA3",
    "PIMBO",
    "PSO",
    "SMSEMOA",
    "SPEA2",
    "WOA",
    "DeapNSGA2",
    "Evolution",
    "Exact",
    "HypE",
    "LabellingSampler",
    "Memetic",
    "NiaPy",
    "RandomKeyAlgorithm",
    "RandomSearch",
    "RingPSO",
]
