"""The forecast of riders, in a sentence and in tables."""

from __future__ import annotations

from tndp.report.comparison.words import MINUS, Finding, relative, signed
from tndp.scenario.comparison import Comparison

_NAMED_LINES = 3


def forecast_findings(comparison: Comparison) -> list[Finding]:
    """None without counts. What service wins or loses is kept apart from the same trips' boardings."""
    if not (found := comparison.forecast):
        return []
    old, new = found.before.boardings.sum(), found.after.boardings.sum()
    lines = comparison.lines
    change = (lines.forecast_after.fillna(0) - lines.forecast_before.fillna(0)).round()
    most = change[change != 0].abs().sort_values(ascending=False, kind="stable").index[:_NAMED_LINES]
    moves = ", ".join(f"{lines.line[row]} ({signed(change[row])})" for row in most)
    same_trips = (
        f"Anchored on today's counts, the same trips make {new:,.0f} boardings an hour ({old:,.0f} before). "
        + (f"The lines that change most: {moves}." if moves else "Each line keeps its own.")
    )
    findings = [Finding(relative(old, new), "boardings", same_trips)]
    if found.won or found.lost:
        net = found.won - found.lost
        estimate = (
            f"Apart from that, and only an estimate: better service wins {found.won:,.0f} trips an hour and "
            f"worse service loses {found.lost:,.0f}, of {found.riding:,.0f}. "
            f"This assumes {assumption(comparison)}."
        )
        tone = "" if not round(net) else "gain" if net > 0 else "loss"
        findings.append(
            Finding(relative(found.riding, found.riding + net), "riders, estimated", estimate, tone)
        )
    return findings


def assumption(comparison: Comparison) -> str:
    """The elasticity, in plain words and by its name."""
    size = f"{abs(comparison.config.comparison.elasticity):g}"
    return f"{size}% more riders on a trip that feels 1% shorter (an elasticity of {MINUS}{size})"
