"""`dlb fetch`."""

import click


@click.command("fetch")
@click.argument("sets", metavar="SET...", nargs=-1, required=True)
def command(sets: tuple[str, ...]) -> None:
    """Download public data sets in advance, for work without a network.

    A SET is a name from `dlb list datasets`, or a pattern such as "public:type-2/P70_*". For a
    cluster, copy the folder that is printed, and set DLB_DATA to the copy.
    """
    import os

    from dlb_plugins._util.wording import counted
    from dlb_plugins.datasets.fetching import cache_folder, fetch
    from dlb_plugins.datasets.names import members

    wanted = {source: members(source) for source in sets}  # a wrong name stops before any download
    for source, instances in wanted.items():
        paths = set(fetch(instances))
        cached = {path for path in paths if path.is_relative_to(cache_folder())}
        for group in filter(None, (paths - cached, cached)):
            folder = os.path.commonpath([path.parent for path in group])
            click.echo(f"{source}: {counted(len(group), 'file')} in {folder}")
