import importlib
import logging
import sys

import click
import numpy as np
import pytest

import dlb_plugins as dlb
from dlb_plugins._util import compiling, numba_adapter
from dlb_plugins._util.compiling import compiling_ahead, subkernel, uncompiled, watching_compilation

SOURCE = """
from dlb_plugins.toolkit import kernel, subkernel

@subkernel
def half(x):
    return x / 2

@kernel
def ratio(x, y):
    return half(x) / y
"""


@pytest.fixture
def fresh_kernels(tmp_path, monkeypatch):
    """Imports a module of kernels anew, as the next process would, and counts compilations."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "some_kernels.py").write_text(SOURCE)

    def run():
        sys.modules.pop("some_kernels", None)
        compiled = []
        with watching_compilation(lambda: compiled.append(1)):
            assert importlib.import_module("some_kernels").ratio(np.float64(6), 2) == 1.5
        return len(compiled)

    yield run
    sys.modules.pop("some_kernels", None)


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 30), ("nbc", 0), ("nbc", 99)])
def test_a_damaged_cache_is_rebuilt(suffix, kept, fresh_kernels, tmp_path):
    assert fresh_kernels() == 2
    for path in tmp_path.rglob(f"*.{suffix}"):
        path.write_bytes(path.read_bytes()[:kept])
    assert fresh_kernels() == 2
    assert fresh_kernels() == 0


def test_a_full_disk_costs_only_the_cache(fresh_kernels, monkeypatch):
    def refuse(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", refuse)
    assert fresh_kernels() == fresh_kernels() == 2


def test_compilation_is_announced_once_and_loading_is_not(fresh_kernels, caplog):
    for announcements in (1, 0):
        compiling._announce.cache_clear()
        caplog.clear()
        with caplog.at_level(logging.WARNING, "dlb_plugins"):
            fresh_kernels()
        assert caplog.text.count("happens once") == announcements


def test_uncompiled_work_compiles_nothing_unless_it_is_to_compile_ahead(fresh_kernels):
    with uncompiled():
        assert fresh_kernels() == 0
    with compiling_ahead(), uncompiled():
        assert fresh_kernels() == 2


def test_a_subkernel_called_from_python_checks_bounds():
    with pytest.raises(IndexError):
        subkernel(lambda values: values[10**9])(np.zeros(1))


def test_an_end_of_file_is_named_and_is_no_interruption(dlb_command):
    @click.command()
    def cut_short():
        raise EOFError("Ran out of input")

    dlb.register("commands", "cut-short", cut_short)
    ran = dlb_command("cut-short")
    assert ran.status == 1
    assert "EOFError: Ran out of input" in ran.err


@pytest.mark.parametrize("option", numba_adapter.PRIVATE_OPTIONS)
def test_a_numba_without_a_private_option_still_compiles(option, fresh_kernels, monkeypatch):
    from numba.core.cpu import CPUTargetOptions

    parse = CPUTargetOptions.parse_as_flags

    def refuse(flags, options):
        if options.get("error_model") == "numpy" or list(options) == [option]:  # ours only
            assert option not in options
        return parse(flags, options)

    monkeypatch.setattr(CPUTargetOptions, "parse_as_flags", refuse)
    monkeypatch.setattr(numba_adapter, "_accepts", numba_adapter._accepts.__wrapped__)
    assert [fresh_kernels(), fresh_kernels()] == [2, 0]


def test_a_numba_with_another_compiler_still_compiles(fresh_kernels, monkeypatch):
    monkeypatch.setattr(numba_adapter, "_pipeline_without_machine_code", lambda: object)
    probe = numba_adapter._compiled_in_callers.__wrapped__
    monkeypatch.setattr(numba_adapter, "_compiled_in_callers", probe)
    assert probe() == {}
    assert [fresh_kernels(), fresh_kernels()] == [2, 0]


def test_this_numba_has_the_private_options():
    assert numba_adapter._compiled_in_callers()
    options = dict.fromkeys(numba_adapter.PRIVATE_OPTIONS, True)
    assert numba_adapter.supported(options) == options


def test_kernels_call_kernels_without_the_private_type_attribute(fresh_kernels, monkeypatch):
    monkeypatch.delattr(compiling._Kernel, "_numba_type_")
    assert fresh_kernels() == 2


def test_a_cache_that_cannot_be_wrapped_is_used_as_it_is(fresh_kernels, monkeypatch):
    monkeypatch.setattr(numba_adapter, "_MendingCache", lambda cache: cache.renamed)
    assert [fresh_kernels(), fresh_kernels()] == [2, 0]
