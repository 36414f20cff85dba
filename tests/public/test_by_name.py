import csv
import json
import socket

import pytest
from support import DATA, needs_data

import dlb_plugins as dlb
from dlb_plugins.datasets.names import installed_sets, members
from dlb_plugins.toolkit import public_instances


def test_a_file_is_downloaded_once(mirror):
    cycle_times = [dlb.read("public:toys/T_9").line.cycle_time for _ in range(2)]
    assert cycle_times == [9, 9]
    assert mirror == ["/owner/repo/abc/T_9.txt"]


def test_a_download_with_another_hash_is_refused_and_not_kept(toys, mirror, tmp_path):
    toys.path("T_9").write_text(toys.path("T_7").read_text())
    with pytest.raises(dlb.InputError, match="SHA-256"):
        dlb.read("public:toys/T_9")
    assert not [each for each in (tmp_path / "cache").rglob("*") if each.is_file()]


def test_a_damaged_copy_in_the_cache_is_replaced(mirror, tmp_path):
    dlb.read("public:toys/T_9")
    next((tmp_path / "cache").rglob("T_9.txt")).write_text("damaged")
    assert dlb.read("public:toys/T_9").line.cycle_time == 9


def test_a_mirror_that_lacks_the_file_is_named(toys, mirror):
    toys.path("T_9").unlink()
    with pytest.raises(dlb.InputError, match=r"127\.0\.0\.1.*404"):
        dlb.read("public:toys/T_9")


def test_with_no_connection_the_error_names_both_remedies(mirror, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("DLB_DATA_MIRROR", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(dlb.InputError, match=r"no connection.*DLB_DATA .*DLB_DATA_MIRROR"):
            dlb.read("public:toys/T_9")


def test_the_folder_comes_first_in_any_layout(toys, mirror, monkeypatch):
    expected = dlb.read(toys.path("T_9")).products
    toys.path("T_9").rename(toys.source / "renamed.dat")
    monkeypatch.setenv("DLB_DATA", str(toys.source))
    assert dlb.read("public:toys/T_9").products == expected
    assert mirror == []


def test_a_changed_file_in_the_folder_is_refused(toys):
    toys.path("T_9").write_text(toys.path("T_7").read_text())
    with pytest.raises(dlb.InputError, match="another SHA-256"):
        dlb.read("public:toys/T_9")


def test_fetch_takes_a_whole_set_ahead(mirror, dlb_command):
    assert "3 files" in dlb_command("fetch", "toys").out
    assert len(mirror) == 3


def test_a_pattern_means_several(toys):
    assert public_instances("public:toys/T_*") == ["public:toys/T_7", "public:toys/T_9"]


@pytest.mark.parametrize(
    ("source", "said"),
    [("toys/T_8", "Did you mean"), ("toy/T_7", "toys"), ("toys", "means 3 instances")],
)
def test_a_wrong_name_gets_a_hint(toys, source, said):
    with pytest.raises(dlb.InputError, match=said):
        dlb.read(f"public:{source}")


def test_list_shows_size_licence_and_citation(dlb_command):
    sets = json.loads(dlb_command("list", "datasets", "--json").out)["datasets"]
    (found,) = (each for each in sets if each["name"] == "two-sided")
    assert (found["size"], found["licence"], found["citation"][:8]) == (88, "MIT", "Kucukkoc")


def test_scholls_set_has_the_standard_pairs():
    assert len(members("public:scholl")) == 269


@needs_data
def test_every_published_file_is_in_a_set():
    if not (DATA / "sources.csv").is_file():
        pytest.skip("the data folder has no sources.csv")
    with (DATA / "sources.csv").open(encoding="utf-8", newline="") as file:
        published = {row["sha256"] for row in csv.DictReader(file)}
    ours = {file.sha256 for _, each in installed_sets() for file in each.files.values() if file.url}
    assert ours == published
