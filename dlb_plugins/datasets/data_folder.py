"""Find public files in the folder `DLB_DATA` by their hash, whatever their name and place."""

import contextlib
import functools
import hashlib
import os
import sys
from collections import defaultdict
from pathlib import Path
from urllib.parse import unquote

from dlb_plugins.datasets.dataset import DataFile
from dlb_plugins.errors import listed, notice

FOLDER = "DLB_DATA"
MOST_BYTES_IF_RENAMED = 2**20  # a higher limit finds larger renamed files, but takes longer


class DataFolder:
    """Searches a folder and its subfolders. With an empty name, it finds nothing."""

    def __init__(self, name: str) -> None:
        self._path = Path(name).expanduser().absolute() if name else None
        if self._path and not self._path.is_dir():
            notice(f"{FOLDER} is set to {name}, which is not a folder")

    def find(self, file: DataFile) -> Path | None:
        if self._path is None:
            return None
        digest = file.sha256.lower()
        copies = (each for each in self._namesakes(file) if sha256_of(each) == digest)
        return next(copies, None) or self._by_hash.get(digest)

    def refusal(self, file: DataFile) -> str:
        """A sentence about the files of this name that have another hash, if there are any."""
        others = listed(map(str, self._namesakes(file)), most=4)
        sentence = f"In {FOLDER}, these have another SHA-256 hash and are refused: {others}. "
        return sentence if others else ""

    def _namesakes(self, file: DataFile) -> list[Path]:
        """The files with the name that this one has in its set or at its source."""
        names = dict.fromkeys([Path(file.name).name, unquote(file.url.rpartition("/")[2])])
        return [path for name in names for path in _files_by_name(self._path).get(name, ())]

    @functools.cached_property
    def _by_hash(self) -> dict[str | None, Path]:
        _files_by_name.cache_clear()  # files may have been added since the folder was listed
        paths = (path for named in _files_by_name(self._path).values() for path in named)
        return {sha256_of(path, MOST_BYTES_IF_RENAMED): path for path in paths}


def sha256_of(path: Path, most_bytes: int = sys.maxsize) -> str | None:
    with contextlib.suppress(OSError):
        if path.is_file() and path.stat().st_size <= most_bytes:
            return hashlib.sha256(path.read_bytes()).hexdigest()
    return None


@functools.cache
def _files_by_name(folder: Path | None) -> dict[str, list[Path]]:
    found, seen = defaultdict(list), set()
    for parent, subfolders, names in os.walk(folder, followlinks=True) if folder else ():
        if (real := os.path.realpath(parent)) in seen:  # links may form a loop
            subfolders.clear()
            continue
        seen.add(real)
        subfolders[:] = sorted(each for each in subfolders if not each.startswith("."))
        for name in names:
            found[name].append(Path(parent, name))
    return found
