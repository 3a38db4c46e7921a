"""A day's comparison, put together from those of its periods."""

from tndp.scenario.day.comparison import DayComparison, compare_day

__all__ = ["DayComparison", "compare_day"]
