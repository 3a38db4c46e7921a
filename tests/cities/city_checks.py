"""What must hold in any city that is built here."""

import hashlib
from itertools import pairwise

import numpy as np


def assert_buses_keep_to_the_streets(city):
    for line in city.existing:
        for direction in line.directions:
            used = [city.links.index[pair] for pair in pairwise(direction.stops)]
            assert used and direction.frequency > 0
            assert np.all(city.links.bus_minutes[used] > 0)
            assert direction.minutes == tuple(city.links.bus_minutes[used])


def fingerprint(city):
    """Changes with any number that an evaluation reads, but not with the file format."""
    digest = hashlib.sha256(city.nodes.coordinates.tobytes() + city.nodes.terminal.tobytes())
    links = city.links
    columns = [links.tail, links.head, links.km, links.bus_minutes, links.walk_minutes]
    for column in [*columns, *vars(city.connectors).values(), *vars(city.demand).values()]:
        digest.update(np.nan_to_num(column.astype(float), nan=-1).tobytes())
    for direction in (direction for line in city.lines for direction in line.directions):
        digest.update(np.array([*direction.stops, *direction.minutes, direction.frequency]).tobytes())
    return digest.hexdigest()[:16]
