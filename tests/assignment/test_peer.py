import importlib
from pathlib import Path

import pytest
from built_cities import built

from tndp.measures.evaluator import Evaluator


def test_totals_on_rome_equal_aequilibraes(data, monkeypatch):
    pytest.importorskip("aequilibrae")
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    common, peer = map(importlib.import_module, ("common", "peer"))
    monkeypatch.setattr(common, "build_instance", built)
    instance, pool, config = common.rome()
    plan = Evaluator(instance, config.model).evaluate(common.random_plan(pool, 130, 7)).lines
    model = config.model.model_copy(update={"unsatisfied_penalty": 1e9})
    theirs = peer.Peer(instance, [*plan, *instance.fixed_lines], model)
    theirs.assign()
    terms = Evaluator(instance, model).evaluate(plan, keep_frequencies=True).terms
    totals = {name: getattr(terms, name) for name in peer.TOTALS}
    assert totals == pytest.approx(theirs.totals(), rel=1e-4)
