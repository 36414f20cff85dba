"""The `name:key=value,key=value` syntax."""

from collections.abc import Mapping
from typing import NamedTuple

from dlb_plugins.errors import InputError


class Spec(NamedTuple):
    """A plugin's name and its settings, as text. A key `slot.name` sets an operator's parameter.

    Parameters
    ----------
    name
        The text before the colon.
    settings
        The text of each value, by its key.
    """

    name: str
    settings: Mapping[str, str]

    @classmethod
    def parse(cls, text: str) -> "Spec":
        """Read a spec. A hyphen in a key stands for an underscore.

        Parameters
        ----------
        text
            `name` or `name:key=value,key=value`.
        """
        name, _, rest = text.partition(":")
        if not name.strip() or "=" in name:
            raise InputError(f"{text!r} must begin with a name, as in name:key=value,key=value")
        settings: dict[str, str] = {}
        for item in rest.split(",") if rest.strip() else ():
            key, _, value = (part.strip() for part in item.partition("="))
            key = key.replace("-", "_")
            if not key or not value:
                raise InputError(f"{text!r}: {item!r} must have the form key=value")
            if key in settings:
                raise InputError(f"{text!r}: {key} is set twice")
            settings[key] = value
        return cls(name.strip(), settings)

    def with_settings(self, settings: Mapping[str, str]) -> "Spec":
        """The spec with these settings added or replaced.

        Parameters
        ----------
        settings
            The text of each value, by its key.
        """
        return Spec(self.name, {**self.settings, **settings})

    def __str__(self) -> str:
        settings = ",".join(f"{key}={value}" for key, value in self.settings.items())
        return f"{self.name}:{settings}" if settings else self.name
