import importlib
import pickle
import sys

import cloudpickle
import numpy as np
import pytest

from dlb_plugins._util import compiling
from dlb_plugins._util.compiling import (
    NotCompilableError,
    compiled_function,
    kernel,
    watching_compilation,
)

SIGNATURE = "float64(float64[::1])"
TIMES = np.array([1.0, 2.0])


@kernel
def apply(function, values):
    return function(values)


def executed(source, **names):
    exec(source, names)
    return names["load"]


def count_compilations(work):
    compiled = []
    with watching_compilation(lambda: compiled.append(1)):
        work()
    return len(compiled)


@pytest.fixture
def next_process(tmp_path, monkeypatch):
    """Writes `settings.py`, and imports `reader.py` as a new process would."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)

    def forget():
        compiling._compiled_functions.clear()
        for name in ("settings", "reader"):
            sys.modules.pop(name, None)

    def run(settings, reader):
        forget()
        header = "import enum, typing, numpy as np\nfrom dlb_plugins.toolkit import subkernel\n"
        (tmp_path / "settings.py").write_text(header + settings)
        if not (tmp_path / "reader.py").exists():
            (tmp_path / "reader.py").write_text(
                f"import settings\nfrom settings import *\n{reader}"
            )
        importlib.invalidate_caches()
        return importlib.import_module("reader").load

    yield run
    forget()


HELPER = "@subkernel\ndef helper(x): return {}"
READS = {
    "constant": ("RATE = {}", "def load(x): return RATE"),
    "attribute": ("RATE = {}", "def load(x): return settings.RATE"),
    "array": ("RATES = np.zeros(5000); RATES[2500] = {}", "def load(x): return RATES[2500]"),
    "tuple": ("RATES = (0, ({},))", "def load(x): return RATES[1][0]"),
    "enum": ("class Rate(enum.Enum): LOW = {}", "def load(x): return Rate.LOW.value"),
    "default": ("RATE = {}", "def load(x, rate=RATE): return rate"),
    "closure": (HELPER, "load = (lambda inner: lambda x: inner(x))(helper)"),
    "comprehension": (HELPER, "def load(x): return [helper(k) for k in range(1)][0]"),
    "lambda": (HELPER, "def load(x): return (lambda: settings.helper(x))()"),
    "callee's constant": ("RATE = {}\n" + HELPER.format("RATE"), "def load(x): return helper(x)"),
}


@pytest.mark.parametrize(("settings", "reader"), READS.values(), ids=READS)
def test_what_a_kernel_reads_renews_its_cache(settings, reader, next_process):
    assert kernel(next_process(settings.format(1), reader))(0) == 1
    assert kernel(next_process(settings.format(2), reader))(0) == 2
    assert count_compilations(lambda: kernel(next_process(settings.format(2), reader))(0)) == 0


@pytest.mark.parametrize("decorator", ["", "import numba\n@numba.njit\n"])
def test_a_helper_renews_a_compiled_function(decorator, next_process):
    def load(rate):
        settings = f"RATE = {rate}\n{decorator}def helper(x): return x[1] * RATE"
        function = next_process(settings, "def load(x): return settings.helper(x)")
        return compiled_function(function, SIGNATURE)(TIMES)

    assert [load(1), load(3)] == [2, 6]
    assert count_compilations(lambda: load(3)) == 0


def test_a_kernel_that_reads_what_cannot_be_described_is_not_cached(next_process):
    settings = "import numba\n@numba.extending.register_jitable\ndef helper(x): return {}"
    for value in (1, 2):
        assert (
            kernel(next_process(settings.format(value), "load = lambda x: helper(x)"))(0) == value
        )


def test_one_compiled_kernel_serves_all_functions():
    first = compiled_function(lambda x: x[0], SIGNATURE)
    second = compiled_function(executed("def load(x, k=1): return x[k]"), SIGNATURE)
    assert apply(first, TIMES) == 1
    assert count_compilations(lambda: apply(second, TIMES)) == 0
    assert apply(second, TIMES) == 2


def test_a_global_that_changes_in_a_notebook_is_read_anew():
    source = "def power(n): return 1.0 if n == 0 else RATE[0] * power(n - 1)\n"
    load = executed(source + "def load(x): return power(2)", RATE=np.array([2.0]), __name__="cell")
    before = compiled_function(load, SIGNATURE)
    load.__globals__["RATE"][0] = 3
    assert [apply(each, TIMES) for each in (before, compiled_function(load, SIGNATURE))] == [4, 9]


def test_recursive_code_is_not_cached_since_loading_it_can_abort_the_process():
    source = "def power(n): return 1.0 if n == 0 else 2 * power(n - 1)\n"
    recursive, plain = (
        compiled_function(executed(source + body, __name__="cell"), SIGNATURE)
        for body in ("def load(x): return power(2)", "def load(x): return 4.0")
    )
    assert recursive.stats.cache_path is None
    assert plain.stats.cache_path is not None


def test_an_error_in_the_function_passes_through_the_kernel():
    with pytest.raises(IndexError):
        apply(compiled_function(lambda x: x[2], SIGNATURE), TIMES)


def test_a_compiled_function_can_be_sent_to_a_worker():
    sent = cloudpickle.dumps(compiled_function(lambda x: x[0], SIGNATURE))
    assert apply(pickle.loads(sent), TIMES) == 1


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("RATES = {0: 1}\ndef load(x): return RATES[0]", "RATES"),
        ("def load(x): return x", "No conversion from array"),
        ("def load(x):\n import math\n return 1", "IMPORT_NAME"),
    ],
)
def test_a_refusal_gives_the_reason_on_one_line(source, reason):
    with pytest.raises(NotCompilableError, match=reason) as refusal:
        compiled_function(executed(source), SIGNATURE)
    assert "\n" not in str(refusal.value)
