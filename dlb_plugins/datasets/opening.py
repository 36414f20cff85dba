"""From `public:SET/NAME` to an instance."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from dlb_plugins.datasets.fetching import fetch
from dlb_plugins.datasets.names import one_member
from dlb_plugins.instance.instance import Instance, with_provenance


def read_public(source: str, read_file: Callable[[Path], Instance]) -> Instance:
    """Read a public instance. The result does not depend on the local file's name or place."""
    member = one_member(source)
    (path,), file, data_set = fetch([member]), member.file, member.data_set
    if path.name == Path(file.name).name:
        as_filed = read_file(path)
    else:  # a reader takes the product's name, and may take the format, from the file's name
        with tempfile.TemporaryDirectory() as folder:
            as_filed = read_file(shutil.copyfile(path, Path(folder, Path(file.name).name)))
    document = as_filed.to_dict()
    document |= {"name": member.name, "source": f"{member}. {data_set.citation}"}
    if file.cycle_time is not None:
        document.setdefault("line", {})["cycle_time"] = file.cycle_time
    if data_set.objectives:
        document["objectives"] = list(data_set.objectives)
    return with_provenance(Instance.from_dict(document, str(member)), as_filed)
