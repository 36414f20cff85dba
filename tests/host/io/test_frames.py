"""A task table in a pandas data frame."""

import pytest
from support import one_product

import dlb_plugins as dlb

pd = pytest.importorskip("pandas")
TASKS = [{"time": 4}, {"time": 5.5, "after": ["1"]}, {"time": 6, "after": ["2"]}]
FRAME = pd.DataFrame({"Task": [1, 2, 3], "Time": [4, 5.5, 6], "Predecessors": [None, 1, 2]})


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.set_index("Task"),
        FRAME.set_index("Task", drop=False),
        FRAME.drop(columns="Task").set_axis(["1", "2", "3"]),
        FRAME.assign(Predecessors=[[], [1], ("2",)]),
        FRAME.assign(Time=pd.to_timedelta(FRAME["Time"], unit="s")),
    ],
)
def test_a_frame_reads_as_its_table(frame):
    assert dlb.read(frame).products[0].tasks == one_product(TASKS).products[0].tasks


@pytest.mark.parametrize("name", ["pen-lamp", "hazard-1", "parallel-fr"])
def test_the_frame_of_an_instance_gives_its_tasks_back(name):
    instance = dlb.read(name)
    again = dlb.read(instance.to_frame())
    assert [each.tasks for each in again.products] == [each.tasks for each in instance.products]


def test_a_frame_takes_the_options_of_a_file():
    frame = FRAME.rename(columns={"Time": "Kesto"})
    assert dlb.read(frame, columns={"time": "Kesto"}, cycle_time=9).line.cycle_time == 9


def test_a_mistake_in_a_frame_has_its_place():
    with pytest.raises(dlb.InputError, match=r"data frame: row 3, cell B3: task '2': time must be"):
        dlb.read(FRAME.assign(Time=[4, "soon", 6]))
