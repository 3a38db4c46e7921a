"""Small feeds near the equator, where 0.009 degrees are a kilometre (to 0.1%)."""

import datetime as dt
import zipfile

from tndp.cities.imported.city import import_city
from tndp.io.gtfs.window import parse_window

WEDNESDAY = dt.date(2024, 5, 15)
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
# A, B, C and D lie on a line at km 0, 1, 3 and 4; E is 1 km north of B.
PLACES = {"A": (0, 0), "B": (1, 0), "C": (3, 0), "D": (4, 0), "E": (1, 1)}


def degrees(x, y):
    return round(10 + x * 0.009, 7), round(y * 0.009, 7)


def stops(places, parents=None):
    rows = [
        "{},Stop {},{},{},{}\n".format(stop, stop, *degrees(*xy), (parents or {}).get(stop, ""))
        for stop, xy in places.items()
    ]
    return "stop_id,stop_name,stop_lon,stop_lat,parent_station\n" + "".join(rows)


def tables(*runs, **others):
    """A run is `A 7:00, B, C 7:06`, or a pair of `route,service,direction` and that. Its trip is t0, t1...

    A block may follow the direction, and `B 7:02 /10` gives a call its pickup_type and drop_off_type.
    """
    trips = "trip_id,route_id,service_id,direction_id,block_id\n"
    times = "trip_id,stop_id,stop_sequence,arrival_time,departure_time,pickup_type,drop_off_type\n"
    for number, run in enumerate(runs):
        about, calls = ("r,week,", run) if isinstance(run, str) else run
        trips += f"t{number},{about}\n"
        for sequence, call in enumerate(calls.split(", ")):
            call, _, rules = call.partition(" /")
            stop, _, time = call.partition(" ")
            arrival, departure = (f"{t}:00" if t else "" for t in (time.split("-")[0], time.split("-")[-1]))
            times += f"t{number},{stop},{sequence},{arrival},{departure},{rules[:1]},{rules[1:]}\n"
    return {
        "agency": "agency_name\nTown Buses\n",
        "stops": stops(PLACES),
        "routes": "route_id,route_short_name,route_type\nr,1,3\n",
        "calendar": CALENDAR + "week,1,1,1,1,1,0,0,20240501,20240531\n",
        "trips": trips,
        "stop_times": times,
    } | others


def write_feed(path, files, inside="", encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            if text is not None:
                archive.writestr(f"{inside}{name}.txt", text.encode(encoding))
    return path


def imported(*paths, date=WEDNESDAY, window="7-8", **options):
    instance, summary = import_city(paths, date=date, window=window and parse_window(window), **options)
    return instance, str(summary)


def timetable(instance):
    """Each line's directions as (stops, minutes, departures an hour)."""
    return {
        line.name: [
            (" ".join(instance.nodes.ids[s] for s in d.stops), [round(m, 2) for m in d.minutes], d.frequency)
            for d in line.directions
        ]
        for line in instance.lines
    }
