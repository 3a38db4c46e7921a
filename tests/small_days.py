"""A town whose timetable changes through the day, as a feed with a table of trips."""

from tndp.cities.imported.city import import_day
from tndp.cities.imported.travel import TravelSources
from tndp.io.native.periods import parse_periods

PERIODS = {"am": "06:00-08:00", "midday": "08:00-14:00", "evening": "18:00-22:00"}
FLAGS = [f"--period={name}={span}" for name, span in PERIODS.items()]
HOURS = (2, 6, 4)
# A to D lie on a line, a km apart. E is north of B, and F north of C.
_KM = {"A": (0, 0), "B": (1, 0), "C": (2, 0), "D": (3, 0), "E": (1, 1), "F": (2, 1)}
# Route, stops, minutes a hop, period and headway. Route 1 turns short in the evening, and X runs at the peak.
SERVICE = [
    ("1", "ABCD", 4, "am", 10),
    ("1", "ABCD", 3, "midday", 15),
    ("1", "ABC", 2, "evening", 30),
    ("2", "EBCF", 4, "am", 15),
    ("2", "EBCF", 3, "midday", 30),
    ("2", "EBCF", 2, "evening", 60),
    ("X", "AEFD", 4, "am", 20),
]
TRIPS = {"AD": (120, 40, 5), "DA": (30, 40, 10), "EF": (60, 20, 5), "AC": (50, 30, 20), "FA": (10, 15, 10)}


def write_feed(folder, service=SERVICE):
    trips, times, headways = [], [], []
    for number, (route, stops, minutes, period, headway) in enumerate(service):
        start, end = (f"{time}:00" for time in PERIODS[period].split("-"))
        for way, calls in enumerate((stops, stops[::-1])):
            trip = f"t{number}-{way}"
            trips.append(f"{trip},{route},week,{way}")
            clocks = (f"06:{at * minutes:02}:00" for at in range(len(calls)))
            times += [f"{trip},{calls[at]},{at},{time},{time}" for at, time in enumerate(clocks)]
            headways.append(f"{trip},{start},{end},{60 * headway}")
    places = _KM | {"G": (4, 0), "H": (1, 2)}
    days = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
    files = {
        "agency": ["agency_name,agency_timezone", "Town Buses,UTC"],
        "stops": ["stop_id,stop_name,stop_lon,stop_lat"]
        + [f"{s},Stop {s},{10 + 0.009 * x},{0.009 * y}" for s, (x, y) in places.items()],
        "routes": ["route_id,route_short_name,route_type", "1,1,3", "2,2,3", "X,X,3"],
        "calendar": [f"service_id,{days},start_date,end_date", "week,1,1,1,1,1,0,0,20240501,20240531"],
        "trips": ["trip_id,route_id,service_id,direction_id", *trips],
        "stop_times": ["trip_id,stop_id,stop_sequence,arrival_time,departure_time", *times],
        "frequencies": ["trip_id,start_time,end_time,headway_secs", *headways],
    }
    folder.mkdir(parents=True)
    for name, rows in files.items():
        (folder / f"{name}.txt").write_text("\n".join(rows) + "\n")
    return folder


def write_trips(path):
    rows = [
        f"{a},{b},{name},{n}" for (a, b), own in TRIPS.items() for name, n in zip(PERIODS, own, strict=True)
    ]
    path.write_text("\n".join(["from,to,period,trips", *rows]) + "\n")
    return path


def small_day(folder, demand=None):
    travel = TravelSources(demand=demand or write_trips(folder / "trips.csv"))
    feed = folder / "feed" if (folder / "feed").exists() else write_feed(folder / "feed")
    return import_day([feed], name="Town", periods=parse_periods(PERIODS.items(), "test"), travel=travel)[0]


def timetable(day, plans):
    """Each line's stops, and its headway in each period; None where it rests."""
    found = {}
    for period, plan in enumerate(plans):
        for line in plan:
            stops = "".join(day.instances[0].nodes.ids[stop] for stop in line.directions[0].stops)
            known, headways = found.setdefault(line.name, (stops, [None] * len(plans)))
            assert known == stops
            headways[period] = round(60 / line.directions[0].frequency, 6)
    return found
