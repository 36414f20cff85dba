"""`dlb list`."""

import contextlib
import inspect
import sys
from collections.abc import Iterator
from typing import Any

import click

from dlb_plugins._util.wording import counted
from dlb_plugins.cli.options import json_option
from dlb_plugins.datasets.names import load_set
from dlb_plugins.errors import InputError, PluginError
from dlb_plugins.io.documents import to_json
from dlb_plugins.io.text import printable
from dlb_plugins.registry.discovery import Plugin, find_plugin, plugins, shortest_name
from dlb_plugins.registry.docstrings import help_of, parameter_descriptions
from dlb_plugins.registry.kinds import KINDS, MEASURE_KINDS, base_class, kind_named
from dlb_plugins.registry.parameters import NO_DEFAULT, parameters_of

_OWNER_BY_FIELDS = {
    "task_fields": "a task",
    "line_fields": "a line",
    "setup_fields": "a setup",
    "instance_fields": "an instance",
}

_HOW_TO_USE = {
    "features": "Add features to any model: dlb solve FILE --feature NAME --feature NAME:KEY=VALUE",
    "datasets": "Name an instance as public:SET/NAME, and a whole set as public:SET",
}


@click.command("list")
@click.argument("kind", required=False)
@click.argument("name", required=False)
@json_option
def command(kind: str | None, name: str | None, as_json: bool) -> None:
    """Show the plugins, those of one KIND, or the parameters of one by NAME."""
    with contextlib.redirect_stdout(sys.stderr):  # importing a plugin may print
        chosen, detailed = _chosen(kind, name)
        entries: dict[str, list[dict[str, Any]]] = (
            {kind_named(kind): []} if kind and not detailed else {}
        )
        for plugin in chosen:
            entry = _entry(plugin, detailed)
            entries.setdefault(plugin.kind, []).append(entry)
    if as_json:
        click.echo(to_json(entries))
    else:
        (_show_details if detailed else _show_kinds)(entries)


def _chosen(kind: str | None, name: str | None) -> tuple[list[Plugin], bool]:
    if kind is not None and name is not None:
        return [find_plugin(kind, name)], True
    try:
        return plugins(kind), False
    except InputError:
        if named := [each for each in plugins() if kind in (each.name, each.qualified_name)]:
            return named, True
        raise


def _entry(plugin: Plugin, detailed: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "name": plugin.name,
        "distribution": plugin.distribution,
        "version": plugin.version,
    }
    if shortest_name(plugin) != plugin.name:
        entry["choose_with"] = plugin.qualified_name
    try:
        entry["summary"] = plugin.summary()
        if plugin.kind == "datasets":
            return entry | _of_data_set(plugin, detailed)
    except PluginError as error:
        if detailed:
            raise
        return entry | {"summary": "", "error": str(error)}
    return entry | _details(plugin) if detailed else entry


def _of_data_set(plugin: Plugin, detailed: bool) -> dict[str, Any]:
    found = load_set(plugin)
    facts = {"size": len(found.files), "licence": found.licence, "citation": found.citation}
    return facts | {"help": plugin.summary(), "instances": list(found.files)} if detailed else facts


def _details(plugin: Plugin) -> dict[str, Any]:
    loaded = plugin.load()
    details: dict[str, Any] = {
        "help": plugin.summary() if plugin.kind == "commands" else help_of(loaded),
        "parameters": [],
    }
    if plugin.kind in MEASURE_KINDS:
        traits = ("maximise", "ideal", "automatic", "task_fields", "line_fields")
        return details | {name: getattr(loaded, name) for name in traits if hasattr(loaded, name)}
    if base_class(plugin.kind) and inspect.isclass(loaded):
        descriptions = parameter_descriptions(loaded)
        details["parameters"] = [
            {
                "name": each.name,
                "takes": each.accepts,
                "default": _default(each.default),
                "description": descriptions.get(each.name, ""),
            }
            for each in parameters_of(loaded).values()
        ]
    if objectives := getattr(loaded, "known_objectives", ()):
        details["objectives"] = [each._asdict() for each in objectives]
    fields = {key: getattr(loaded, key, ()) for key in _OWNER_BY_FIELDS}
    return details | {name: list(declared) for name, declared in fields.items() if declared}


def _default(value: Any) -> Any:
    if value is NO_DEFAULT:
        return "(required)"
    return value if isinstance(value, bool | int | float | str | None) else type(value).__name__


def _show_kinds(entries: dict[str, list[dict[str, Any]]]) -> None:
    from dlb_plugins.cli import terminal

    console = terminal.console()
    for kind in (each for each in KINDS if each in entries):
        table = terminal.table(kind, "from", "")
        for entry in entries[kind]:
            summary = f"BROKEN: {entry['error']}" if "error" in entry else entry["summary"]
            if "citation" in entry:
                summary = " ".join([summary, *_facts(entry)])
            name = entry.get("choose_with", entry["name"])
            table.add_row(*map(printable, (name, entry["distribution"], summary)))
        console.print(table, "")
        if kind in _HOW_TO_USE:
            console.print(_HOW_TO_USE[kind], end="\n\n")
    console.print("For more about a plugin: dlb list KIND NAME")


def _show_details(entries: dict[str, list[dict[str, Any]]]) -> None:
    from dlb_plugins.cli import terminal

    console = terminal.console()
    for kind, found in entries.items():
        for entry in found:
            origin = f"{entry['distribution']} {entry['version']}".strip()
            console.print(f"{entry['name']} ({kind}, from {origin})", style="bold")
            console.print(entry["help"], end="\n\n")
            if facts := list(_facts(entry)):
                console.print(*facts, sep="\n", end="\n\n")
            if kind in (*MEASURE_KINDS, "datasets"):
                continue
            table = terminal.table("parameter", "default", "takes", "meaning")
            for each in entry["parameters"]:
                default = str(each["default"]).lower()
                table.add_row(each["name"], default, each["takes"], each["description"])
            console.print(table if entry["parameters"] else "It has no parameters.", "")


def _facts(entry: dict[str, Any]) -> Iterator[str]:
    if "citation" in entry:
        yield f"{counted(entry['size'], 'instance')}. Licence: {entry['licence']}."
        yield f"Cite: {entry['citation']}."
    if "instances" in entry:
        name = entry.get("choose_with", entry["name"])
        yield f"Each is public:{name}/NAME, where NAME is one of: {', '.join(entry['instances'])}"
    for each in entry.get("objectives", ()):
        only = "" if each["default"] else ", only if selected"
        yield f"objective {each['name']}: {_direction(each)}{only}"
    if "maximise" in entry:
        ideal = "" if entry["ideal"] is None else f", and at best {entry['ideal']:g}"
        yield f"It is {_direction(entry)}{ideal}."
    for key, owner in _OWNER_BY_FIELDS.items():
        if fields := entry.get(key):
            yield f"It reads these fields of {owner}: {', '.join(fields)}."
    if entry.get("automatic"):
        yield "It applies automatically to every instance that has one of them."


def _direction(objective: dict[str, Any]) -> str:
    return "maximised" if objective["maximise"] else "minimised"
