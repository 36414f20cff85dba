"""Write files atomically, and never replace a file that someone else wrote."""

import contextlib
import errno
import hashlib
import json
import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from dlb_plugins.errors import InputError


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace a file in one step, so that a crash leaves either the old file or the new one.

    Parameters
    ----------
    path
        The file. Its folder is created if it does not exist.
    content
        Text is written as UTF-8.
    """
    _write_together({path: content})


def _write_together(files: Mapping[Path, bytes | str]) -> None:
    """Write all files before replacing any, so that a full disk leaves all the old ones intact."""
    temporaries = {path: path.with_name(f".{uuid.uuid4().hex}.tmp") for path in files}
    try:
        for path, content in files.items():
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
            path.parent.mkdir(parents=True, exist_ok=True)
            with temporaries[path].open("wb") as file:
                file.write(_as_bytes(content))
                file.flush()
                os.fsync(file.fileno())
        for path, temporary in temporaries.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        for temporary in temporaries.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def not_ours(path: Path) -> InputError:
    return InputError(
        f"{path}: exists, and was not written by this command, or has been changed since. "
        "Choose another place, or replace it with --force"
    )


class OutputFolder:
    """A folder with a manifest, which holds the digest of each file that one command wrote.

    Parameters
    ----------
    path
        The folder. It is made when the first file is written.
    command
        Names the manifest, so that several commands can share a folder.
    replace
        Whether to replace files that the command did not write, or that were changed since.
    """

    def __init__(self, path: Path, command: str, *, replace: bool = False) -> None:
        self.path, self._replace = path, replace
        self._manifest_path = path / f".dlb-{command}.json"
        nearest = next(filter(Path.exists, (path.absolute(), *path.absolute().parents)))
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(f"{path}: is not a folder that can be written")

    def check(self, names: Iterable[str]) -> None:
        """Raise `InputError` if one of these files may not be replaced.

        Parameters
        ----------
        names
            The files' paths within the folder.
        """
        ours = self._manifest()
        for name in names:
            if (self.path / name).exists() and not self._replace and not self._is_ours(name, ours):
                raise not_ours(self.path / name)

    def write(self, files: Mapping[str, bytes | str]) -> None:
        """Write these files, and remove the command's earlier files that are not among them.

        Parameters
        ----------
        files
            Each file's content, by its path within the folder.
        """
        self.check(files)
        earlier = self._manifest()
        new = {name: [_digest(_as_bytes(content))] for name, content in files.items()}
        self._remember({name: earlier.get(name, []) + new.get(name, []) for name in earlier | new})
        _write_together({self.path / name: content for name, content in files.items()})
        for name in earlier.keys() - new.keys():
            is_inside = self.path.resolve() in (self.path / name).resolve().parents
            if is_inside and self._is_ours(name, earlier):
                (self.path / name).unlink()
        self._remember(new)

    def _is_ours(self, name: str, manifest: Mapping[str, list[str]]) -> bool:
        path = self.path / name
        return name in manifest and path.is_file() and _digest(path.read_bytes()) in manifest[name]

    def _manifest(self) -> dict[str, list[str]]:
        try:
            files = json.loads(self._manifest_path.read_bytes())["files"]
            return {name: list(digests) for name, digests in files.items()}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return {}

    def _remember(self, files: Mapping[str, list[str]]) -> None:
        write_atomically(
            self._manifest_path, json.dumps({"version": 1, "files": files}, sort_keys=True)
        )


def _as_bytes(content: bytes | str) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
