import dataclasses
import math
import random

import pytest

import dlb_plugins as dlb
from dlb_problems.models.two_sided import TwoSidedLine


def front(*rows, names=("stations", "balance", "profit")):
    station = dlb.Station(1, (dlb.Assignment("p", "1"),))
    plans = tuple(dlb.Plan((station,), dict(zip(names, row, strict=True))) for row in rows)
    return dlb.Result(plans, objectives=names, maximised=("profit",))


FRONT = front((4, 90, 10), (4, 50, 5), (5, 40, 25), (6, 10, 20), (7, 100, 30))


@pytest.mark.parametrize(
    ("wishes", "number"),
    [
        ({}, 3),
        ({"by": "profit"}, 5),
        ({"by": "stations,balance"}, 2),
        ({"by": ["stations", "profit"]}, 1),
        ({"limits": "stations<=5", "by": "balance"}, 3),
        ({"limits": "stations < 5", "by": "profit"}, 1),
        ({"limits": ["profit≥20", "balance>10"], "by": "stations"}, 3),
        ({"limits": "stations==6"}, 4),
        ({"limits": {"profit": 20, "stations": 6}, "by": "balance"}, 4),
        ({"weights": "balance=9, profit=1"}, 4),
        ({"weights": {"balance": 1, "profit": 9}}, 5),
        ({"weights": {"stations": 1}}, 2),
    ],
)
def test_the_plan_follows_the_wishes(wishes, number):
    plan = FRONT.pick(**wishes)
    assert plan == FRONT.plans[number - 1]
    assert f"Plan {number} " in plan.reason


def test_the_reason_gives_the_limits_and_each_step():
    assert FRONT.pick("stations<=5", "stations,balance").reason == (
        "3 of 5 plans meet stations<=5. Plan 2 has the best stations (4), which 2 plans share, "
        "and of those the best balance (50)."
    )


@pytest.mark.parametrize("seed", range(20))
def test_compromise_and_weights_do_not_depend_on_units(seed):
    rng = random.Random(seed)
    points = [(0, 1, 1), (1, 0, 1), (1, 1, 0), *([rng.random() for _ in "abc"] for _ in range(9))]
    result = front(*((3 + 2 * a, 1e6 * b, 50 - 0.01 * c) for a, b, c in points))
    nearest = min(points, key=lambda point: math.hypot(*point))
    lightest = min(points, key=lambda point: point[1] + 3 * point[2])
    assert result.pick() == result.plans[points.index(nearest)]
    assert result.pick(weights="balance=1,profit=3") == result.plans[points.index(lightest)]


def test_rounding_neither_breaks_a_limit_nor_a_tie():
    result = front((1, 0.3, 1), (1, 0.1 + 0.2, 2))
    assert result.pick("balance<=0.3", by="balance,profit") == result.plans[1]


@pytest.mark.parametrize("model", ["two-sided", "two-sided@dlb-plugins", "my-mated-line"])
def test_a_stored_result_counts_stations_as_its_model_does(model):
    dlb.register("problems", "my-mated-line", type("Mine", (TwoSidedLine,), {}))
    result = dataclasses.replace(front((3,), names=("balance",)), problem=model)
    assert result.pick("mated_stations<=1") == result.plans[0]
    with pytest.raises(dlb.InputError, match="no objective 'stations'"):
        result.pick("stations<=1")


def test_a_models_name_does_not_make_its_stations_mated():
    result = dataclasses.replace(front((3,), names=("balance",)), problem="two-sided-in-name-only")
    assert result.pick("stations<=1") == result.plans[0]


def test_stations_are_counted_where_they_are_no_objective():
    result = front((3,), names=("balance",))
    assert result.pick("stations<=1") == result.plans[0]


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        (
            ["profit>=5", "stations<=3"],
            "no plan meets stations<=3: the closest is plan 1, with stations 4",
        ),
        (
            ["stations<=4", "balance<=95", "profit>=22"],
            "no plan meets stations<=4 and profit>=22 together\n"
            "with profit>=22, the closest is plan 3, with stations 5\n"
            "with stations<=4, the closest is plan 1, with profit 10",
        ),
    ],
)
def test_the_limits_in_the_way_are_named_with_how_close_the_front_comes(limits, said):
    with pytest.raises(dlb.InputError) as refusal:
        FRONT.pick(limits)
    assert str(refusal.value) == said


@pytest.mark.parametrize(
    ("wishes", "said"),
    [
        ({"limits": "stations"}, "must be an objective, one of"),
        ({"limits": "stations!=4"}, "must be an objective, one of"),
        ({"limits": "stations<=2+3"}, "must be one number"),
        ({"limits": "stations<=nan"}, "must be one number"),
        ({"limits": "print(1)<=5"}, "has no objective"),
        ({"by": "balence"}, "Did you mean 'balance'"),
        ({"weights": "balance"}, "as in balance=2"),
        ({"weights": "balance=1,balance=2"}, "each objective once"),
        ({"weights": "balance=-1,profit=2"}, "cannot be negative"),
        ({"weights": {"balance": 0}}, "above 0"),
        ({"weights": "balance=1", "by": "profit"}, "not both"),
    ],
)
def test_a_wish_that_makes_no_sense_is_refused(wishes, said):
    with pytest.raises(dlb.InputError, match=said):
        FRONT.pick(**wishes)


def test_a_result_without_plans_has_none_to_pick():
    with pytest.raises(dlb.InputError, match="no plan to pick"):
        front().pick()
