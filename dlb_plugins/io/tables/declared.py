"""The fields that installed plugins declare."""

from collections.abc import Iterator

from dlb_plugins.errors import PluginError
from dlb_plugins.instance import fields
from dlb_plugins.io.names import squeeze
from dlb_plugins.registry.discovery import plugins

_DECLARING_KINDS = ("problems", "features", "objectives", "constraints")
BUILT_IN = {"task_fields": fields.TASK_FIELDS, "line_fields": fields.LINE_FIELDS}


def declared_fields(attribute: str) -> dict[str, str]:
    """All `task_fields` or `line_fields`, by their squeezed names.

    A plugin that declares one of our names in another way keeps its own meaning.
    """
    ours = {squeeze(field): field for field in BUILT_IN[attribute]}
    found: dict[str, str] = {}
    for field in _declarations(attribute):
        name = squeeze(field)
        if name in ours and (field, fields.kind_of(field)) == (ours[name], ours[name].kind):
            continue
        is_contested = fields.kind_of(found.get(name, field)) != fields.kind_of(field)
        found[name] = str(field) if is_contested else field
    return {**ours, **found}


def _declarations(attribute: str) -> Iterator[str]:
    for plugin in plugins():
        if plugin.kind in _DECLARING_KINDS:
            try:
                yield from getattr(plugin.load(), attribute, ())
            except PluginError:
                continue
