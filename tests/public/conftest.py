"""A synthetic public set, with a book, a folder that holds its files, and a server."""

import functools
import hashlib
import http.server
import threading

import pooch
import pytest

import dlb_plugins as dlb
from dlb_plugins.book.tables import Record, Table, content_digest

TOY = """<number of tasks>
4
<cycle time>
{}
<task times>
1 4
2 3
3 5
4 2
<hazardous>
3 1
<precedence relations>
1 2 1
2 4 1
<end>
"""


class Toys:
    """`source` has the files as a mirror does."""

    def __init__(self, folder):
        self.source, self._book, files = folder / "source", folder / "book.json", {}
        for name, cycle_time in (("T_7", 7), ("T_9", 9), ("U_14", 14)):
            path = self.path(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(TOY.format(cycle_time))
            # Nothing is asked of this host: each test has a mirror, or forbids downloads.
            url = f"http://127.0.0.1/owner/repo/abc/{path.name}"
            files[name] = dlb.DataFile(
                path.name, url, hashlib.sha256(path.read_bytes()).hexdigest()
            )
        self.record(["stations"], [[2]])
        made = dlb.DataSet(files, "Nobody (2020), <Toys>", "CC0", ["stations"], [self._book])
        dlb.register("datasets", "toys", lambda: made)

    def path(self, name):
        return self.source / "owner" / "repo" / "abc" / f"{name}.txt"

    def record(self, objectives, values, proven=True, lexicographic=False):
        """Make this the book's one record, for T_7."""
        digest = content_digest(dlb.read(self.path("T_7")))
        record = Record(name="T_7", digest=digest, values=values, source="Nobody", proven=proven)
        table = Table(
            problem="straight", objectives=objectives, lexicographic=lexicographic, records=[record]
        )
        self._book.write_text(table.to_json())


@pytest.fixture
def toys(tmp_path, monkeypatch):
    made = Toys(tmp_path)
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setenv("DLB_DATA", str(made.source))
    return made


@pytest.fixture
def mirror(toys, monkeypatch):
    """Serves the toys in place of the folder. Gives the list of paths that were asked for."""
    asked = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

        def do_GET(self):
            asked.append(self.path)
            super().do_GET()

    server = http.server.HTTPServer(
        ("127.0.0.1", 0), functools.partial(Handler, directory=toys.source)
    )
    threading.Thread(target=server.serve_forever, args=(0.01,)).start()
    monkeypatch.delenv("DLB_DATA")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("DLB_DATA_MIRROR", f"http://127.0.0.1:{server.server_port}/")
    yield asked
    server.shutdown()
    server.server_close()
