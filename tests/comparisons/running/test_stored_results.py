import json

import pytest
from support import one_product

from dlb_comparisons import stored_results
from dlb_plugins import Notice, plots


@pytest.mark.parametrize("has_identities", [True, False])
def test_a_stored_result_can_be_drawn(study, tmp_path, has_identities):
    study([one_product([{"time": 4}, {"time": 7}, {"time": 3}])], runs=1)
    if not has_identities:
        settings = json.loads((tmp_path / "out/study.json").read_text())
        del settings["identities"]
        (tmp_path / "out/study.json").write_text(json.dumps(settings))
    first, second = stored_results(tmp_path / "out")
    assert first.model is second.model
    assert first.history[-1].evaluations == first.evaluations
    assert plots.plot_progress(first, plots.new_axis((6, 4))).lines
    assert plots.plot_line(first.model, first.plans[0], plots.new_axis((6, 4))).texts


def test_a_run_from_before_an_edit_does_not_get_the_edited_model(study, tmp_path):
    for time in (4, 5):
        study([one_product([{"time": time}], name="same")], ["random-search"], runs=1)
    found = {each.plans[0].stations[0].load: each for each in stored_results(tmp_path / "out")}
    assert found[4].model is None
    assert found[5].model.instance.products[0].tasks[0].time == 5


@pytest.mark.parametrize("kept_bytes", [0, 5, -10])
def test_a_damaged_run_is_named_and_the_others_are_read(study, tmp_path, kept_bytes):
    study([one_product([{"time": 4}])], ["random-search"], runs=3)
    damaged = min(tmp_path.glob("out/runs/*"))
    damaged.write_bytes(damaged.read_bytes()[:kept_bytes])
    with pytest.warns(Notice, match=f"{damaged.name}: is damaged"):
        assert len(list(stored_results(tmp_path / "out"))) == 2
