"""The instance."""

from pathlib import Path

from dlb_plugins import Instance, read


def television() -> Instance:
    """Synthetic: u-destructive, 27 tasks of a television."""
    return read(Path(__file__).with_name("television.json"))
