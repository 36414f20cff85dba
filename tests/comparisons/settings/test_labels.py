import pytest

from dlb_comparisons import read_study
from dlb_comparisons.settings.labels import labelled
from dlb_comparisons.settings.page import Page
from dlb_plugins import InputError


@pytest.mark.parametrize(
    "label",
    ["NSGA-II", "GA (n=50)", "Ours: tuned", "a|b, c", "=1+1", "拆卸 $x_1$", "pimbo", "p:q=r"],
)
@pytest.mark.parametrize("spec", ["nsga2", "nsga2:pop_size=50,crossover=ppx"])
def test_a_label_is_any_text(label, spec):
    assert labelled(f"{label}={spec}") == (spec, label)


def test_a_setting_that_names_an_algorithm_is_no_label():
    assert labelled("exact:warm_start=memetic").label == "exact:warm_start=memetic"


def test_a_new_label_reuses_the_runs_and_is_kept_in_the_folder(study, tmp_path):
    study(["pen-lamp"], ["nsga2:pop_size=8", "random-search"])
    labelled_anew = ["GA=nsga2:pop_size=8", {"algorithm": "random-search", "label": "Luck: p=1"}]
    comparison = study(["pen-lamp"], labelled_anew)
    assert comparison.computed == 0
    assert set(comparison.mean_ranks) == {"GA", "Luck: p=1"}
    assert read_study(tmp_path / "out").specs == {
        "GA": "nsga2:pop_size=8",
        "Luck: p=1": "random-search",
    }


def test_the_rows_of_a_labelled_sweep_say_their_values(saved):
    path = saved("s.toml", 'instances = ["pen-lamp"]\nalgorithms = ["GA=nsga2:pop_size=4|8"]')
    assert read_study(path).labels == ["GA (pop_size=4)", "GA (pop_size=8)"]


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        (["GA=nsga9:pop_size=8"], "no algorithm 'nsga9'"),
        (["=nsga2"], "must be some text"),
        ([{"algorithm": "nsga2", "lable": "GA"}], "an entry of algorithms"),
        (["GA=nsga2", "GA=pimbo"], "'GA' is in the study twice"),
    ],
)
def test_a_wrong_entry_is_refused(study, algorithms, message):
    with pytest.raises(InputError, match=message):
        study(["pen-lamp"], algorithms)


def test_the_page_has_columns_and_a_width(saved):
    text = 'instances = ["pen-lamp"]\nalgorithms = ["nsga2"]\npage = '
    study = read_study(saved("s.toml", text + '{ columns = 2, width = "127mm" }'))
    assert Page.of(study.page) == (2, 5)
    for wrong in ("{ columns = 3 }", "{ width = 170 }", '{ width = "17mm" }', "{ wide = 1 }", "2"):
        with pytest.raises(InputError, match="page"):
            read_study(saved("s.toml", text + wrong))


def test_a_labelled_sweep_has_main_effects(study, table):
    rows = study(["pen-lamp"], ["GA=nsga2:pop_size=4|8"]).rows
    assert {(row["algorithm"], row["pop_size"]) for row in rows} == {
        ("GA (pop_size=4)", 4),
        ("GA (pop_size=8)", 8),
    }
    assert [row["value"] for row in table("main-effects")] == ["4", "8"]
