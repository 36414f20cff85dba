from .comparing import compare
from .comparison import Comparison
from .running.stored_results import stored_results
from .settings.study import Case, Study
from .settings.study_file import read_study

__all__ = ["Case", "Comparison", "Study", "compare", "read_study", "stored_results"]
