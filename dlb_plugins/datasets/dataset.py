"""What a plugin of the kind `datasets` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class DataFile:
    """The file of one public instance.

    Parameters
    ----------
    name : str
        The file's path within its set, with its ending. Its stem names the product.
    url : str
        Where to download it. Without an address, it is found only in the folder `DLB_DATA`.
    sha256 : str
        The hash of its content. A file with another hash is refused.
    cycle_time : float, optional
        The instance's cycle time, if the file's format has none.
    """

    name: str
    url: str
    sha256: str
    cycle_time: float | None = None


@dataclass(frozen=True)
class DataSet:
    """A published set of instances, which `public:SET/NAME` names.

    Parameters
    ----------
    files : mapping of str to DataFile
        The file of each instance, by the instance's name.
    citation : str
        What a paper that uses the set should cite.
    licence : str
        The terms on which its files are published.
    objectives : sequence of str
        The objectives that the set was made for, if its files do not imply them.
    book : sequence of Path
        JSON files with its best known values, in the format of the book of records.
    """

    files: Mapping[str, DataFile]
    citation: str
    licence: str = "not stated"
    objectives: Sequence[str] = ()
    book: Sequence[Path] = ()
