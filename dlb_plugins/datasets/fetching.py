"""Finding a public file: in the folder `DLB_DATA`, else in the cache, else by download."""

import logging
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import urlsplit

from dlb_plugins._util.wording import counted
from dlb_plugins.datasets.data_folder import FOLDER, DataFolder, sha256_of
from dlb_plugins.datasets.names import Member, members
from dlb_plugins.errors import InputError, notice

MIRROR = "DLB_DATA_MIRROR"
TIMEOUT_SECONDS = 30
_FOLDER_REMEDY = f"Set {FOLDER} to a folder that holds the file, in any layout"
_REMEDY = (
    f"{_FOLDER_REMEDY}, such as a clone of its repository. Or set {MIRROR} to a server that has "
    "the file at MIRROR/REPOSITORY/COMMIT/PATH"
)


def public_instances(source: str) -> list[str]:
    """The full names of the instances in a set or a pattern. Missing files are downloaded.

    Parameters
    ----------
    source
        `public:SET`, `public:SET/NAME`, or a pattern such as `public:type-2/P70_*`.

    Returns
    -------
    list of str
        Each is `public:SET/NAME`, which `read` takes.
    """
    found = members(source)
    fetch(found)
    return [str(each) for each in found]


def fetch(wanted: Sequence[Member]) -> list[Path]:
    """The path of each instance's file, whose hash has been checked."""
    by_file = {(each.set_name, each.file.name): each for each in wanted}
    folder = DataFolder(os.environ.get(FOLDER, ""))
    paths = {key: folder.find(each.file) or _in_cache(each) for key, each in by_file.items()}
    missing = [by_file[key] for key, path in paths.items() if path is None]
    for member in _with_progress(missing) if missing else ():
        refusal = folder.refusal(member.file)
        try:
            _download(member)
        except InputError as error:
            remedy = _REMEDY if member.file.url else _FOLDER_REMEDY
            raise InputError(f"{member}: {error}. {refusal}{remedy}") from None
        if refusal:
            notice(f"{member}: {refusal}The published file was downloaded instead")
    return [paths[each.set_name, each.file.name] or _cache_path(each) for each in wanted]


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("dlb-plugins")) / "public"


def _cache_path(member: Member) -> Path:
    return cache_folder() / member.set_name / member.file.name


def _in_cache(member: Member) -> Path | None:
    path = _cache_path(member)
    return path if sha256_of(path) == member.file.sha256.lower() else None


def _with_progress(missing: list[Member]) -> Iterable[Member]:
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    label = f"Fetching {counted(len(missing), 'file')} into {cache_folder()}"
    console.print(label, markup=False, highlight=False, soft_wrap=True)
    return track(missing, "", console=console, transient=True, disable=not console.is_terminal)


def _download(member: Member) -> None:
    import pooch

    path, url = _cache_path(member), _address(member)
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)  # it would print a line for each file
    try:
        downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
        pooch.retrieve(url, member.file.sha256, path.name, path.parent, downloader=downloader)
    except OSError as error:
        raise InputError(f"cannot be fetched from {url}: {_cause(error)}") from None
    except ValueError:
        cause = f"the file at {url} is refused, because its SHA-256 hash is not the published one"
        raise InputError(cause) from None
    finally:
        logger.setLevel(level)


def _address(member: Member) -> str:
    url, mirror = member.file.url, os.environ.get(MIRROR, "").strip()
    if not url:
        raise InputError(f"its file {member.file.name} has no address to download it from")
    if mirror.lower() == "none":
        raise InputError(f"is not on this machine, and {MIRROR}=none forbids downloads")
    return mirror.rstrip("/") + urlsplit(url).path if mirror else url


def _cause(error: OSError) -> str:
    """A short cause of a failed download. The messages of `requests` are long and nested."""
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answers {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "there is no connection"
    return str(error).rstrip(".")
