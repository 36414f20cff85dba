import os

import pytest

import dlb_plugins as dlb
from dlb_plugins.toolkit import OutputFolder


def test_a_write_that_fails_part_way_leaves_all_the_old_files(tmp_path, monkeypatch):
    def full_after_the_large_file(descriptor):
        if os.fstat(descriptor).st_size > 5000:
            raise OSError(28, "No space left on device")

    folder = OutputFolder(tmp_path, "solve")
    folder.write({"result.json": "old", "report.html": "old"})
    monkeypatch.setattr(os, "fsync", full_after_the_large_file)
    with pytest.raises(dlb.InputError, match=r"report\.html: cannot be written: No space"):
        folder.write({"result.json": "new", "report.html": "new" * 5000})
    left = [path.read_text() for path in tmp_path.iterdir() if path.name != ".dlb-solve.json"]
    assert left == ["old", "old"]
