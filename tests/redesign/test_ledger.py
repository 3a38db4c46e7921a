import numpy as np
import pytest
from towns import town

import tndp
from tndp.measures.estimates import Offer
from tndp.network.edits import RouteEditor
from tndp.redesign.constraints.table import UNSATISFIED
from tndp.redesign.ledger import Ledger
from tndp.redesign.moves import Proposals
from tndp.redesign.penalties import Prices
from tndp.redesign.trials import Trials


@pytest.mark.parametrize("seed", range(3))
def test_the_running_count_of_budget_changes_and_stops_equals_a_fresh_one(seed):
    city, config, rng = (
        town(seed, lines=14),
        tndp.Config(design={"max_changes": 5}),
        np.random.default_rng(seed),
    )
    trials, editor = Trials(city, config), RouteEditor(city, config.routes, config.model)
    limits, plan, kinds = trials.limits, city.existing, set()
    for _ in range(60):
        ledger = Ledger(plan, limits.today, limits, Prices(limits, 14, 1000))
        proposals = Proposals(plan, np.ones(len(plan)), np.ones(3), trials.rules, editor)
        for move in [proposals.route(rng) for _ in range(10)] + [proposals.headway(0, rng)]:
            if move and ledger.is_free(move) and ledger.make(Offer(move, 0, 0, np.zeros(18)), np.inf):
                kinds.add(move.kind)
        plan = ledger.plan()
        assert ledger.used[:UNSATISFIED] == pytest.approx(limits.used(plan, limits.today)[:UNSATISFIED])
    assert len(kinds) > 9
