"""A plan in any form that a planner has it: a lines.csv, a table of edits or a GTFS feed."""

from tndp.scenario.plans.reading import (
    ReadPlan,
    Source,
    check_choices,
    read_day_plans,
    read_plan,
    read_source,
)

__all__ = ["ReadPlan", "Source", "check_choices", "read_day_plans", "read_plan", "read_source"]
