"""Today's lines as a design may use them: their buses come back, and they keep their names."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from tndp.model import Instance, Line, Plan
from tndp.model.lines import distinct_names
from tndp.network.rules import comes_back


def returning(
    lines: Iterable[Line], instance: Instance, with_way_back: Callable[[Line], Line | None]
) -> Iterator[Line]:
    """The lines whose buses come back. A one-way line gets a way back, and is left out if it has none."""
    for line in lines:
        if comes_back(line, instance):
            yield line
        elif len(line.directions) == 1 and (both := with_way_back(line)):
            yield both


def with_todays_names(lines: Sequence[Line], instance: Instance) -> Plan:
    """Each of today's lines under its own name, also with a way back. No other line has a name of today's."""
    today = instance.existing
    whole = {line._key: line.name for line in reversed(today)}
    one_way = {line.directions[0]._key: line.name for line in today if not comes_back(line, instance)}
    own = {(line._key, line.name) for line in today}
    # Lines that run exactly as today are named first, so that no other takes their names.
    names = {
        at: line.name if (line._key, line.name) in own else whole[line._key]
        for at, line in enumerate(lines)
        if line._key in whole
    }
    for at, line in enumerate(lines):
        name = one_way.get(line.directions[0]._key)
        if at not in names and name is not None and name not in names.values():
            names[at] = name
    others = [at for at in range(len(lines)) if at not in names]
    taken = [line.name for line in instance.lines]
    names.update(
        zip(others, distinct_names(taken + [lines[at].name for at in others])[len(taken) :], strict=True)
    )
    return tuple(
        line if line.name == names[at] else replace(line, name=names[at]) for at, line in enumerate(lines)
    )
