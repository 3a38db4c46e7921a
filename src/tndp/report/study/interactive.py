"""A study's interactive map: the comparison's page, for the best plan against today."""

from __future__ import annotations

from pathlib import Path

from tndp.report.comparison.page import write_comparison_page
from tndp.scenario.comparison import Comparison
from tndp.study.best_plan import BestPlan
from tndp.study.results import counted


def write_interactive_map(best: BestPlan, comparison: Comparison, path: Path) -> None:
    """The page's notes say which run found the plan, and give the objectives."""
    notes = [
        f"It is the study's best plan with {counted(len(best.designed.lines), 'line')} ({best.found_by}). "
        f"Its objective is {best.designed.terms.objective:,.0f}."
    ]
    if best.existing and best.reset:
        notes.append(
            f"Today's lines score {best.existing.terms.objective:,.0f} as they run, which this page shows, "
            f"and {best.reset.terms.objective:,.0f} with their frequencies re-set by the plan's rule."
        )
    write_comparison_page(comparison, path, notes)
