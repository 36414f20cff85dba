"""The `dlb` command. Each subcommand is a plugin of the kind `commands`."""

import contextlib
import copy
import io
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NoReturn

import click

from dlb_plugins.errors import DLBError, Notice, PluginError, explain
from dlb_plugins.io.text import printable
from dlb_plugins.registry.discovery import find_plugin, plugins
from dlb_plugins.registry.plugin_file import PluginFile

BAD_INPUT, FAILURE, INTERRUPTED = 2, 1, 130


def _load_plugins(context: click.Context, option: click.Parameter, paths: Sequence[Path]) -> None:
    for path in paths:
        PluginFile.read(path).load()


_PLUGIN_OPTION = click.Option(
    ["--plugin", "plugin_files"],
    type=click.Path(path_type=Path),
    multiple=True,
    is_eager=True,
    expose_value=False,
    callback=_load_plugins,
    metavar="FILE.py",
    help="Run this file first, for the plugins that it registers. May be repeated.",
)


def _with_plugin_option(command: click.Command) -> click.Command:
    """A copy of the command that takes `--plugin`, unless it already has a flag of that name."""
    if any("--plugin" in each.opts for each in command.params):
        return command
    extended = copy.copy(command)
    extended.params = [*command.params, _PLUGIN_OPTION]
    if isinstance(extended, click.Group):
        extended.commands = {
            name: _with_plugin_option(each) for name, each in extended.commands.items()
        }
    return extended


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({each.name for each in plugins("commands")})

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in self.list_commands(ctx):  # a file after the command may register it
            lenient = {"ignore_unknown_options": True, "allow_extra_args": True}
            loader = click.Command(None, lenient, params=[_PLUGIN_OPTION], add_help_option=False)
            loader.make_context(None, args[1:])
        return super().resolve_command(ctx, args)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        plugin = find_plugin("commands", cmd_name)
        command = plugin.load()
        if not isinstance(command, click.Command):
            raise PluginError(
                f"the command {cmd_name!r} of {plugin.distribution} is not a click command"
            )
        return _with_plugin_option(command)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SystemExit as error:
            name = ctx.invoked_subcommand
            if isinstance(error.__context__, BrokenPipeError):
                raise  # the reader of our output has gone, as with `| head`
            if name is None or find_plugin("commands", name).distribution != "dlb-plugins":
                raise  # a plugin's command may call sys.exit, but the built-in commands never do
            raise PluginError(f"a plugin ended the command early: {explain(error)}") from error

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = []
        for name in self.list_commands(ctx):
            try:
                rows.append((name, self.get_command(ctx, name).get_short_help_str(70)))
            except DLBError:
                rows.append((name, "(cannot be loaded: see dlb list commands)"))
        with formatter.section("Commands"):
            formatter.write_dl(rows)


@click.group(
    cls=_Commands,
    params=[_PLUGIN_OPTION],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="dlb-plugins", prog_name="dlb")
@click.option("--traceback", is_flag=True, expose_value=False, help="Show an error's traceback.")
def _dlb() -> None:
    """Disassembly line balancing. To begin, try: dlb solve pen-lamp"""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command, and turn whatever goes wrong into a message and an exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    with warnings.catch_warnings(), _termination_as_interrupt():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = _Notices()
        try:
            status = _dlb.main(
                [each for each in arguments if each != "--traceback"], "dlb", standalone_mode=False
            )
        except click.ClickException as error:
            error.show()
            status = error.exit_code
        except click.Abort as abort:
            # click treats any EOFError as Ctrl-D at a prompt, even one from a damaged file.
            cause = abort.__cause__
            status = _report(cause, arguments) if isinstance(cause, EOFError) else INTERRUPTED
        except Exception as error:
            status = _report(error, arguments)
    sys.exit(status or 0)


@contextlib.contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Treat SIGTERM like Ctrl-C, so that work is saved when a job scheduler ends the command."""
    is_ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    )
    if is_ours:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        if is_ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _report(error: Exception, arguments: Sequence[str]) -> int:
    """Print an error, and give the exit status for it."""
    if "--traceback" in arguments or os.environ.get("DLB_TRACEBACK"):
        traceback.print_exception(error)
    for line in explain(error).split("\n"):
        click.echo(f"error: {printable(line)}", err=True)
    return BAD_INPUT if isinstance(error, DLBError) else FAILURE


class _Notices:
    """Prints each warning once."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def __call__(
        self, message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any
    ) -> None:
        if str(message) not in self._said:
            self._said.add(str(message))
            kind = "notice" if issubclass(category, Notice) else "warning"
            click.echo(f"{kind}: {printable(str(message))}", err=True)
