import numpy as np
import pytest
from towns import town

import tndp
from tndp.measures.estimates import Estimate
from tndp.network.edits import RouteEditor
from tndp.redesign.constraints import table
from tndp.redesign.constraints.base import Constraint, Scale
from tndp.redesign.ledger import Ledger
from tndp.redesign.moves import Proposals
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.penalties import Penalties
from tndp.redesign.solve import find_design


@pytest.mark.parametrize("seed", range(3))
def test_the_running_count_of_every_constraint_equals_a_fresh_one(seed):
    city, config, rng = (
        town(seed, lines=14),
        tndp.Config(design={"max_changes": 5}),
        np.random.default_rng(seed),
    )
    around, editor = Neighbourhood(city, config), RouteEditor(city, config.routes, config.model)
    constraints, today, plan, kinds = around.constraints, around.brief.today, city.existing, set()
    for _ in range(60):
        ledger = Ledger(plan, today, constraints, Penalties(constraints))
        proposals = Proposals(plan, np.ones(len(plan)), np.ones(3), around.brief, editor)
        for move in [proposals.route(rng) for _ in range(10)] + [proposals.headway(0, rng)]:
            if move and ledger.is_free(move) and ledger.make(Estimate(move, 0, 0, np.zeros(18)), np.inf):
                kinds.add(move.kind)
        plan = ledger.plan()
        assert ledger.used == pytest.approx(constraints.used(plan, today))
    assert len(kinds) > 9


class QuietStreet(Constraint):
    """The example of docs/architecture.md."""

    node, most = 24, 2

    def limits(self):
        return self.most

    def used(self, plan, outcome, tally):
        return sum(d.frequency for line in plan for d in line.directions if self.node in d.stops)

    def scale(self):
        return Scale(width=4, first=0.001 * self.brief.minutes)

    def describe(self, used):
        return f"{used[0]:g} buses an hour in the quiet street, over {self.most}."


def test_a_constraint_is_one_class_and_one_line(monkeypatch):
    city, config = town(3), tndp.Config(design={"moves": 600, "worst_zone": None, "stops_kept": 0.5})

    def buses(plan):
        return sum(d.frequency for line in plan for d in line.directions if 24 in d.stops)

    free = find_design(city, config).plan
    monkeypatch.setattr(table, "CONSTRAINTS", [*table.CONSTRAINTS, QuietStreet])
    assert buses(find_design(city, config).plan) <= 2 < min(buses(free), buses(city.existing))
    monkeypatch.setattr(QuietStreet, "most", -1)
    with pytest.raises(tndp.TndpError, match="in the quiet street, over -1"):
        find_design(
            city, config.model_copy(update={"design": config.design.model_copy(update={"moves": 20})})
        )
