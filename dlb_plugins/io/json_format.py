"""Read the JSON format of instances."""

import re
from pathlib import Path

from dlb_plugins.errors import InputError, NoInstanceError
from dlb_plugins.instance.instance import Instance, check_task_count
from dlb_plugins.io.documents import parse_json
from dlb_plugins.io.text import read_text


def read(path: Path) -> Instance:
    """Our JSON format, which holds any instance."""
    text = read_text(path)
    check_task_count(len(re.findall(r'"id"\s*:', text)), str(path))  # before it fills the memory
    document = parse_json(text, str(path))
    if isinstance(document, dict):
        document.setdefault("name", path.stem)
    try:
        return Instance.from_dict(document, str(path))
    except InputError as error:
        if isinstance(document, dict) and document.keys() & {"products", "tasks"}:
            raise
        raise NoInstanceError(str(error)) from None
