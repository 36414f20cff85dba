"""Our own JSON format."""

from pathlib import Path

from dlb_plugins.files.documents import read_json
from dlb_plugins.instance.instance import Instance


def read(path: Path) -> Instance:
    """Our JSON format, which holds any instance."""
    document = read_json(path)
    if isinstance(document, dict):
        document.setdefault("name", path.stem)
    return Instance.from_dict(document, str(path))
