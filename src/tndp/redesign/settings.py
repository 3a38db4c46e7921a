"""The numbers that tune a design's search. They are no config keys: a planner sets only the effort."""

from __future__ import annotations

from pydantic import Field

from tndp.model.section import Section


class SearchSettings(Section):
    """The defaults were tuned on Rome and on generated cities."""

    # Effort
    moves_per_line: int = Field(500, ge=1)
    """Default effort. Gains have nearly stopped by then."""
    few_lines: int = Field(16, ge=1)
    """Up to this many lines, no other line can make room for a move, so moves may break a constraint on their
    way."""
    buses_per_line: int = Field(5, ge=1)
    """Guesses the lines of a city that has none yet."""
    fewest_rounds: int = Field(20, ge=1)
    """Multipliers need some rounds to settle, whatever the effort."""
    headway_rounds: int = Field(80, ge=1)
    """Headways alone have settled by then."""
    district_rounds: int = Field(60, ge=1)
    """Few lines in a large city get no more, as each round assigns all of it."""
    first_round: int = Field(2, ge=1)
    """Changes of route for each line."""
    growth_rounds: int = Field(8, ge=1)
    """Moves that pay get rarer, so rounds grow once in so many. Few lines need many rounds instead."""
    most_growth: int = Field(3, ge=1)
    """The largest round, over the first."""
    overtime_rounds: int = Field(120, ge=0)
    """Extra rounds to bring the best plan within the constraints."""
    give_way_rounds: int = Field(40, ge=0)
    """If so many of those find no feasible plan, the default standards give way, and overtime restarts."""
    overtime_gain: float = Field(0.02, ge=0)
    """They run while more than this share of the gain lies in an infeasible plan."""

    # Which moves are tried
    headway_share: float = Field(0.3, gt=0, le=1)
    """Chance that a round tries a line's headway."""
    opening_rounds: int = Field(5, ge=0)
    """At first headways gain most, so these rounds try all."""
    against_gradient: float = Field(0.2, ge=0, le=1)
    """The gradient knows no guards, so this share of headway steps goes the other way."""
    other_headway: float = Field(0.15, ge=0, le=1)
    """Share of the changed routes that are tried at the next headway up or down."""
    other_headway_of_day: float = Field(0.3, ge=0, le=1)
    """The same for a day, in which a changed route's frequency is rounded in every period."""
    listed_share: float = Field(0.2, gt=0, le=1)
    """Most of the lines that a round tries to drop, to merge or to restore."""
    carried_share: float = Field(0.125, ge=0)
    """Good moves that clashed with others are tried again, up to this many for each line."""
    mending_zones: int = Field(4, ge=0)
    """A round aims moves at so many of the zones that lose too much, in each period."""
    mending_lines: int = Field(8, ge=0)
    """And at so many of the lines in each."""

    # Which moves are made
    temperature: float = Field(0.003, ge=0)
    """Greatest loss accepted at first, as a share of the mean line's generalised cost."""
    temperature_of_few: float = Field(0.05, ge=0)
    """The same with few lines, which get stuck sooner."""
    reheated: float = Field(0.03, ge=0)
    """Among many lines, the temperature once a first descent has found a good plan."""
    reheat_from: float = Field(0.4, ge=0)
    """The share of the effort that this descent gets."""
    cooling_share: float = Field(0.9, gt=0)
    """Share of the effort after which no loss is accepted."""
    moves_a_line: int = Field(3, ge=1)
    """Of the changes to one line's route that may pay, only so many are looked at closely."""
    failed_from: float = Field(0.015, ge=0)
    """A move that loses this share, or fails when it is assigned in full, is not tried for a while."""
    skipped_rounds: int = Field(12, ge=0)
    """That while, unless its line changes."""
    minutes_doubt: float = Field(0.15, ge=0)
    """An estimate may be wrong by all of its overload, and by this share of its minutes."""
    overload_doubt: float = Field(0.8, ge=0)
    """A short cut may fill its buses unseen: by so many passenger-km for each minute that it saves."""
    trusted_doubt: float = Field(0.2, ge=0)
    """That is ignored up to this share of the mean line's generalised cost."""
    exact_from_round: int = Field(28, ge=0)
    """By then few moves pay and errors would undo them, so doubts are settled on more destinations."""
    exact_from: float = Field(0.6, ge=0)
    """A shorter search does so from this share of its effort."""
    trusted_when_exact: float = Field(0.04, ge=0)
    """It then ignores only this share."""
    coarse_overload: float = Field(0.6, ge=0, le=1)
    """An assignment to few destinations errs too, so its overload gets only this weight."""
    most_confirmed: int = Field(8, ge=1)
    """Other doubtful moves are assigned in full, up to this many in a round."""
    confirming_waves: int = Field(2, ge=1)
    """So many may be, one after another, on one line."""
    overlap_charge: float = Field(2.0, ge=0)
    """Moves that help the same zones may count the same riders. The later one is charged this for each minute
    that both claim."""
    clash_share: float = Field(0.1, ge=0)
    """A move that cuts service may rely on a line that another has just cut. At most this share of its cuts
    may be at the same stops."""

    # Merged destinations
    merged_destinations: int = Field(480, ge=1)
    """Moves are first estimated on so many destinations. A search on those alone would run lines to them."""
    merged_most: int = Field(10, ge=1)
    """A larger city has more: at most this many destinations are merged into each, on average."""
    merged_threshold: float = Field(0.003, ge=0)
    """So a move is estimated again on all, unless it loses this share of the mean line's generalised cost."""

    zone_caution: float = Field(8, ge=1)
    """Estimates miss riders who walk or ride to a line that is cut. A move that would not pay if its zones
    lost this many times as much is assigned in full."""
    coarse_destinations: int = Field(128, ge=1)
    """Early on, so many destinations are enough for that: a zone that loses its line is further from all."""

    # Overload
    overload_watched_from: float = Field(0.8, ge=0)
    """Estimating overload takes a second pass, made only from this share of its limit."""
    overload_threshold: float = Field(0.02, ge=0)
    """That pass skips moves that lose more than this share of the mean line's generalised cost."""
    leap: float = Field(0.02, ge=0)
    """A move that adds more than this share of the limit must end within it. A district has its part."""
    added_overload: float = Field(1.1, gt=0)
    """Estimates understate added overload, as new riders fill other lines. This corrects them."""
    relieved_overload: float = Field(0.6, gt=0)
    """They overstate relief, which ends once a line has room. This corrects them."""

    # Penalty multipliers
    multiplier_step: float = Field(0.12, gt=0)
    """Most that a multiplier moves in a round, as a share."""
    most_multiplier: float = Field(1e5, ge=1)
    """A multiplier's ceiling, over its first value."""
    pressing_from: float = Field(0.6, ge=0)
    """Forcing a plan to be feasible costs gain, so it waits for this share of the effort."""
    tolerated_rounds: int = Field(5, ge=0)
    """Infeasible rounds in a row before multipliers rise faster."""
    pressing_rounds: int = Field(40, ge=1)
    """Further such rounds that add one `multiplier_step`."""
    most_pressure: float = Field(2, ge=0)
    """The fastest rise, in `multiplier_step`s."""
    patience_rounds: int = Field(40, ge=1)
    """After so many infeasible rounds, a worse plan gives way to the best feasible one."""
    haste_of_few: float = Field(3, ge=1)
    """Few lines seldom find their own way back, so they are pressed and taken back so many times sooner.
    Standards give way so many times later."""

    # The last step. Work is in zones × nodes, which the time of an assignment follows.
    polish_headways: int = Field(4, ge=1)
    """So many are tried together. If no more may change, all their values are."""
    polish_headways_of_day: int = Field(6, ge=1)
    """The same bound for a day, in which a period's assignment serves many sets of headways."""
    polish_tries: int = Field(12, ge=1)
    """Otherwise, the sets of values tried for them."""
    polish_work: int = Field(10_000_000, ge=0)
    """Work for all those assignments."""
    most_polish: int = Field(1200, ge=0)
    """Most such assignments in a small city."""


DEFAULT_SEARCH = SearchSettings()
