"""The fields that installed plugins declare."""

import contextlib

from dlb_plugins.errors import PluginError
from dlb_plugins.instance import fields
from dlb_plugins.io.names import squeeze
from dlb_plugins.registry.discovery import plugins

_DECLARING_KINDS = ("problems", "features", "objectives", "constraints")
BUILT_IN = {"task_fields": fields.TASK_FIELDS, "line_fields": fields.LINE_FIELDS}


def declared_fields(attribute: str) -> dict[str, str]:
    """All `task_fields` or `line_fields`, by squeezed name. A plugin may redefine one of ours."""
    ours = {squeeze(field): field for field in BUILT_IN[attribute]}
    found: dict[str, str] = {}
    declarations: list[str] = []
    for plugin in (each for kind in _DECLARING_KINDS for each in plugins(kind)):
        with contextlib.suppress(PluginError):
            declarations += getattr(plugin.load(), attribute, ())
    for field in declarations:
        name = squeeze(field)
        if name in ours and (field, fields.kind_of(field)) == (ours[name], ours[name].kind):
            continue
        is_contested = fields.kind_of(found.get(name, field)) != fields.kind_of(field)
        found[name] = str(field) if is_contested else field
    return {**ours, **found}
