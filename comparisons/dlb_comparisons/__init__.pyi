from .comparing import Comparison, compare
from .running.store import stored_results
from .study import Case, Study
from .study_file import read_study

__all__ = ["Case", "Comparison", "Study", "compare", "read_study", "stored_results"]
