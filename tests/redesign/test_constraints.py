from dataclasses import replace

import numpy as np
import pytest
from towns import town

import tndp
from tndp.measures.estimates import Estimate, Estimator
from tndp.model.day import as_day
from tndp.redesign.constraints import table
from tndp.redesign.constraints.base import Constraint, Scale, Screened
from tndp.redesign.edits import Edits
from tndp.redesign.ledger import Ledger
from tndp.redesign.moves import Proposals
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.penalties import Penalties
from tndp.redesign.solve import find_design


@pytest.mark.parametrize("seed", range(3))
def test_the_running_count_of_every_constraint_equals_a_fresh_one(seed):
    city, config, rng = (
        town(seed, lines=14),
        tndp.Config(design={"max_changes": 5, "load_standard": False}),
        np.random.default_rng(seed),
    )
    around = Neighbourhood(as_day(city), config)
    constraints, today, plans, kinds = around.constraints, [around.briefs[0].today], around.start, set()
    for round in range(60):
        ledger = Ledger(plans, today, constraints, Penalties(constraints))
        proposals = Proposals(around, plans, np.ones((1, len(plans[0]))), np.ones((1, 3)))
        edits = Edits(around, proposals, 12, (seed, round), np.zeros(0, np.int64))
        moves = [*map(edits.move, range(len(edits.keys))), *proposals.without_paths(8, rng)]
        for move in [*moves, proposals.headway(0, 0, rng)]:
            if (
                move
                and ledger.is_free(move)
                and ledger.make((Estimate(move[0], 0, 0, np.zeros(18)),), np.inf)
            ):
                kinds.add(move[0].kind)
        plans = ledger.plans()
        assert ledger.used == pytest.approx(constraints.used(plans, today))
    assert len(kinds) > 9


def test_moves_as_arrays_have_the_times_and_the_price_of_their_lines():
    city = town(4, lines=14)
    closed = [
        replace(d, minutes=tuple(2 * m for m in d.minutes), no_boarding=(2,))
        for d in city.lines[5].directions
    ]
    city = replace(
        city, lines=(*city.lines[:5], replace(city.lines[5], directions=tuple(closed)), *city.lines[6:])
    )
    around, plan = Neighbourhood(as_day(city), tndp.Config()), city.existing
    edits = Edits(
        around, Proposals(around, (plan,), np.ones((1, 14)), np.ones((1, 3))), 2000, (1,), np.zeros(0, int)
    )
    moves = list(map(edits.move, range(len(edits.keys))))
    batch, moves = edits.batch(0).only(np.array([bool(x) for x in moves])), [x[0] for x in moves if x]
    runs = [run for move in moves for line in move.new for run in line.directions]
    assert len(moves) > 100 and batch.closed.any()
    assert batch.minutes.tolist() == [x for run in runs for x in (*run.minutes, 0)]
    assert batch.closed.tolist() == [k in run.no_boarding for run in runs for k in range(len(run.stops))]
    estimator = Estimator(around.evaluators[0].exact, plan)
    screened = [Screened(plan, estimator.outcome, batch, estimator.screen(batch), np.zeros(len(moves)))]
    ledger = Ledger((plan,), [estimator.outcome], around.constraints, Penalties(around.constraints))
    costs = ledger.screen(screened, estimated=True) + ledger.screen(screened, estimated=False)
    one_by_one, minutes = estimator.estimates(moves), screened[0].estimates.total
    # Lines list their directions in another order, which an estimate in two rounds can feel.
    assert minutes == pytest.approx([x.minutes for x in one_by_one], rel=0.02, abs=1)
    assert costs - minutes == pytest.approx(
        [ledger.cost((x,)) - x.minutes for x in one_by_one], rel=1e-3, abs=1
    )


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
