import gc
import os
import signal
import sys
import textwrap
from typing import NamedTuple

import hypothesis
import matplotlib as mpl
import pytest
from support import DATA

from dlb_plugins.cli.main import main
from dlb_plugins.registry import discovery

mpl.use("agg")
gc.set_threshold(100_000)  # numba leaves millions of objects, which each full collection visits
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # child processes start sooner
os.environ["DLB_DATA_MIRROR"] = "none"  # a test downloads only from a server of its own
if os.environ.get("DLB_DATA"):  # tests change the working directory
    os.environ["DLB_DATA"] = str(DATA)
# Started in the background, the tests and their child processes would ignore Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)
hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    phases=[hypothesis.Phase.generate],  # a smaller seed is no simpler
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def dlb_command(capsys):
    """Runs `dlb` in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(each) for each in arguments])
        return Ran(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def _forget_registered_plugins():
    yield
    discovery._registered.clear()


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a distribution of one module on the path, as pip would."""
    modules = []

    def install_one(name, code, **entry_points):
        module, folder = name.replace("-", "_"), tmp_path / f"site-{name}"
        info = folder / f"{module}-1.2.dist-info"
        info.mkdir(parents=True)
        (folder / f"{module}.py").write_text(textwrap.dedent(code))
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
        groups = [
            f"[dlb_plugins.{kind}]\n" + "".join(f"{k} = {module}:{v}\n" for k, v in named.items())
            for kind, named in entry_points.items()
        ]
        (info / "entry_points.txt").write_text("\n".join(groups))
        monkeypatch.syspath_prepend(folder)
        modules.append(module)
        return folder

    yield install_one
    for module in modules:
        sys.modules.pop(module, None)
