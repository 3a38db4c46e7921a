"""The names under which a user's zones and demand may give each column."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from tndp.errors import TndpError
from tndp.io.native.optional_tables import PLACE_COLUMNS
from tndp.io.tables.cells import column_key
from tndp.io.tables.trips import TRIP_COLUMNS

_USUAL_NAMES = {
    "id": ("zone_id", "zoneid", "zone", "taz", "taz_id", "geoid", "geoid20", "geoid10", "geo_id"),
    "lon": ("longitude", "lng", "long", "x", "intptlon", "intptlong", "intptlon20"),
    "lat": ("latitude", "y", "intptlat", "intptlat20"),
    "population": ("pop", "residents", "inhabitants"),
    "jobs": ("employment", "workplaces"),
    **TRIP_COLUMNS,
    "period": ("time_period", "time_of_day", "day_part", "daypart", "tod"),
}


class Columns:
    """Each role's column: the one named with `--column ROLE=NAME`, or else one with a usual name.

    Each group of people that `--count` names is a role too.
    """

    def __init__(self, choices: Iterable[str] = (), counts: Iterable[str] = ()) -> None:
        self.chosen: dict[str, str] = {}
        for choice in choices:
            role, _, name = (part.strip() for part in choice.partition("="))
            if role not in _USUAL_NAMES or not name:
                roles = ", ".join(_USUAL_NAMES)
                raise TndpError(f"--column {choice!r} is not ROLE=NAME. The roles are {roles}.")
            self.chosen[role] = name
        self.groups: list[str] = []
        for count in counts:
            group, _, name = (part.strip() for part in count.partition("="))
            group = column_key(group)
            if not group or group in (*_USUAL_NAMES, *PLACE_COLUMNS, *self.groups):
                raise TndpError(
                    f"--count {count!r} needs a name of its own. Write it as NAME=COLUMN; "
                    "population and jobs are kept without it."
                )
            self.groups.append(group)
            self.chosen[group] = name or group

    def __getitem__(self, role: str) -> str:
        return column_key(self.chosen.get(role, role))

    def aliases(self, roles: Sequence[str]) -> Mapping[str, Sequence[str]]:
        """Other names for those of `roles` that the user did not name."""
        taken = {self[role] for role in self.chosen}
        free = [role for role in roles if role not in self.chosen]
        return {role: [name for name in _USUAL_NAMES[role] if name not in taken] for role in free}
