"""Other programs' runs, published tables and known optima."""

import re

import pytest
from support import DATA, EXAMPLES, csv_rows, needs_data

import dlb_plugins as dlb

PARALLEL, STRAIGHT = EXAMPLES / "parallel.json", EXAMPLES / "straight.json"
HEADER = "instance,run,profit,cycle_time\n"
RUNS = (
    HEADER
    + "parallel,a,30,8\nparallel,a,10,4\nparallel,a,5,9\nparallel.json,b,20,6\nparallel,c,,\n"
)


def test_outside_runs_are_measured_tested_and_marked(study, table, saved, tmp_path):
    path = saved("theirs.csv", RUNS)
    found = study([PARALLEL], outside={"theirs": path}, hv_reference=[0, 10])
    theirs = [row for row in found.rows if row["outside"]]
    assert [(row["seed"], row["plans"], row["hv"]) for row in theirs] == [
        ("a", 2, 30 * 2 + 10 * 4),
        ("b", 1, 20 * 4),
        ("c", 0, 0),
    ]
    assert "theirs" in found.mean_ranks
    assert "theirs" in {row["rival"] for row in csv_rows(tmp_path / "out/tests.csv")}
    (profit,) = table("objectives", algorithm="theirs (outside)", objective="profit")
    assert [float(profit[key]) for key in ("best", "mean", "worst")] == [30, 25, 20]
    for name in ("report.html", "tables/hv.tex"):
        assert "not checked by us, and not on our budget" in (tmp_path / "out" / name).read_text()
    path.unlink()
    assert study(tmp_path / "out", None).rows == found.rows


def test_coverage_of_a_pair_as_worked_out_by_hand(study, table, saved):
    other = HEADER + "parallel,1,30,8\nparallel,1,9,5\nparallel,1,1,1\nparallel,2,25,5\n"
    outside = {"x": saved("x.csv", RUNS.replace("parallel,c,,\n", "")), "y": saved("y.csv", other)}
    study([PARALLEL], outside=outside)
    (pair,) = table("coverage-pairs", A="x (outside)", B="y (outside)")
    assert float(pair["C(A, B)"]) == pytest.approx((2 / 3 + 0) / 2)
    assert float(pair["C(B, A)"]) == pytest.approx((1 / 2 + 1) / 2)


def test_a_rival_that_lacks_an_instance_is_not_ranked(study, table, saved):
    found = study([PARALLEL, "parallel-fr"], outside={"theirs": saved("theirs.csv", RUNS)})
    assert "theirs" not in found.mean_ranks
    assert "theirs has no runs on some instances" in " ".join(found.cautions)
    assert [bool(row["theirs (outside) mean"]) for row in table("hv")] == [True, False]


def test_a_published_table_stands_beside_ours_with_no_test(study, table, saved, tmp_path):
    path = saved("paper.csv", "Instance;Profit;HV\nparallel;250,5;1234\nelsewhere;1;2\n")
    with pytest.warns(dlb.Notice, match="elsewhere"):
        found = study([PARALLEL], outside={"paper": path})
    assert table("hv")[0]["paper (published)"] == "1234.0"
    assert table("objectives", algorithm="paper (published)")[0]["best"] == "250.5"
    assert "paper" not in found.mean_ranks
    assert "paper" not in (tmp_path / "out/tests.csv").read_text()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER + "parallel,1,3,4\n\nparallel,1,abc,4\n", "row 4: profit must be a finite number"),
        (HEADER + "parallel,1,nan,4\n", "row 2: profit must be a finite number, not 'nan'"),
        (HEADER + "parallel,1,3,\n", "row 2: cycle_time is empty"),
        (HEADER + "parallel,1,3\n", "row 2: has 3 cells, and the header 4"),
        (HEADER + "parallel,1,3,5,4\n", "row 2: has 5 cells"),
        (HEADER + "parallel,,3,4\n", "row 2: names no run"),
        (HEADER + ",1,3,4\n", "row 2: names no instance"),
        (HEADER + "parallel,1,3,4\nparalel,1,3,4\n", "row 3: the study has no instance 'paralel'"),
        (HEADER + 'parallel,"1,3,4\n', "is not valid CSV"),
        (HEADER, "has a header, but no rows"),
        ("instance,run,profit\nparallel,1,3\n", "has the objective cycle_time, for which there is"),
        ("name,run,profit\n", "row 1: has no column 'instance'"),
        ("instance,run,profit,profit\n", "row 1: has the column 'profit' twice"),
        ("instance,profit\nparallel,1\nparallel,2\n", "row 3: is a second row of parallel"),
        ("instance,gain\nparallel,1\n", "row 2: has no column to compare"),
    ],
)
def test_a_malformed_file_is_refused_before_any_run(study, saved, tmp_path, text, said):
    with pytest.raises(dlb.InputError, match=rf"theirs\.csv: .*{re.escape(said)}"):
        study([PARALLEL], outside={"theirs": saved("theirs.csv", text)})
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "objective", "against"),
    [
        ("file,stations,balance\nstraight.json,2,0\n", "stations", "2, the known optimum"),
        ("file,stations,balance\nstraight.json,2,0\n", "balance", "0, the best known"),
        ("file,lower,upper\nstraight.json,2,2\n", "stations", "2, the known optimum"),
        ("file,lower,upper\nstraight.json,1,2\n", "stations", "2, the best known"),
        (
            "instance,cycle_time,stations\nstraight,99,1\nstraight,25,2\n",
            "stations",
            "2, the known optimum",
        ),
    ],
)
def test_a_known_value_is_an_optimum_only_where_it_is_one(
    study, table, saved, tmp_path, text, objective, against
):
    study([STRAIGHT], objectives=objective, cycle_time=25, known=saved("known.csv", text))
    assert table("yardsticks")[0]["measured against"] == against
    study(tmp_path / "out", None)
    assert table("yardsticks")[0]["measured against"] == against


@needs_data
def test_a_lexicographic_study_of_a_public_set_against_its_known_optima(study, table):
    folder = DATA / "li/four-objectives"
    found = study(
        [folder / "P8-40.txt", str(folder / "P7_*")],
        ["random-search"],
        evaluations=500,
        lexicographic=True,
        known=folder / "known.csv",
        group_by="family",
    )
    best, optimum = table("best-plans", instance="P8-40")
    names = ("stations", "balance", "hazard", "demand")
    assert [float(optimum[name]) for name in names] == [4, 33, 0, 19275]
    assert optimum["algorithm"] == "known optimum"
    assert int(best["reached in"]) == sum(row["rank"] == 1 for row in found.rows[:2]) > 0
    assert [row["group"] for row in table("rank-by-group")] == ["P7_MERTENS (6)", "P8 (1)"]
