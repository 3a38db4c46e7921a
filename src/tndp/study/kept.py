"""Today's lines that a planner names in a wish."""

from __future__ import annotations

import difflib
from collections.abc import Sequence

from tndp.errors import TndpError
from tndp.model import Instance, Plan


def named_lines(instance: Instance, names: Sequence[str], key: str) -> Plan:
    """The existing bus lines with these names, in the instance's order. `key` is the setting."""
    known = [line.name for line in instance.existing]
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known)
            raise TndpError(
                f"{key} names {name!r}, which is no bus line (fixed = 0) in lines.csv. "
                + (f"Close names: {', '.join(close)}." if close else "Use the names in its column `line`.")
            )
    return tuple(line for line in instance.existing if line.name in names)
