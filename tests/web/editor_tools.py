"""A small city, a server on it in this process, and a client that asks as the page does."""

import json
import threading
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from http.client import HTTPConnection
from urllib.parse import quote, urlencode

import numpy as np

import tndp
from tndp.cities.generated import generate_city
from tndp.demand.microzones import refine
from tndp.model.day import Day, Period, as_day
from tndp.web.editor import Editor
from tndp.web.server import listen, make_server

CONFIG = tndp.Config(design={"moves": 150, "cores": 1})
MARKUP = "<img src=x onerror=alert(1)>"


@cache
def town():
    """With microzones, and with stops whose names are markup."""
    city = refine(generate_city(24, 1))
    names = tuple(f"{node} {MARKUP}" for node in city.nodes.ids)
    return replace(city, nodes=replace(city.nodes, names=names))


def two_periods():
    """At noon buses are quicker, half as many trips are made, and the last bus line rests."""
    city = town()
    quicker = [
        replace(
            x, directions=tuple(replace(d, minutes=tuple(m * 0.8 for m in d.minutes)) for d in x.directions)
        )
        for x in city.lines
        if x != city.existing[-1]
    ]
    noon = replace(
        city,
        links=replace(city.links, bus_minutes=city.links.bus_minutes * 0.9),
        demand=replace(city.demand, trips=city.demand.trips / 2),
        lines=tuple(x.with_frequency(4) for x in quicker),
    )
    return Day((Period("am", "06:00-09:00", 3), Period("noon", "09:00-15:00", 6)), (city, noon))


class Refused(Exception):
    def __init__(self, status, text):
        super().__init__(f"{status}: {text}")


class Client:
    """One tab, which remembers the `state` that it last saw."""

    def __init__(self, port, key="my-plan", period=0):
        self.port, self.key, self.period, self.state = port, key, period, {"revision": ""}
        self.load()

    def send(self, method, path, body=None, headers=None):
        """The status and the bytes."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        sent = None if body is None else json.dumps(body).encode()
        connection.request(method, path, sent, {"content-type": "application/json"} | (headers or {}))
        with connection.getresponse() as response:
            answer = response.status, response.read()
        connection.close()
        return answer

    def ask(self, method, path, body=None, **query):
        query = urlencode({"period": self.period, "revision": self.state["revision"]} | query)
        status, answer = self.send(method, f"/api/scenarios/{quote(self.key)}{path}?{query}", body)
        if status != 200:
            raise Refused(status, json.loads(answer)["error"])
        return answer if "exports" in path else json.loads(answer)

    def load(self):
        self.state, self.lines = self.ask("GET", ""), {}
        return self._adopt()

    def edit(self, kind, **fields):
        self.state = self.ask("POST", "/edits", {"kind": kind} | fields)
        return self._adopt()

    def figures(self, **query):
        return self.ask("GET", "/figures", **query)

    def create(self, name, of=""):
        key = json.loads(self.send("POST", "/api/scenarios", {"name": name, "of": of})[1])
        return Client(self.port, key, self.period)

    def _adopt(self):
        known = self.lines | {line["name"]: line for line in self.state["lines"]}
        self.lines = {name: known[name] for name in self.state["names"]}
        return self.state


@contextmanager
def serving(city, folder, config=CONFIG):
    """A client of a new server. Its `editor` is the server's."""
    editor = Editor(as_day(city), config, folder)
    first = next(iter(editor.store.names()), None) or editor.create("My plan", "")
    with listen(0) as listener:
        server = make_server(editor, listener, first)
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            client = Client(listener.getsockname()[1], first)
            client.editor = editor
            yield client
        finally:
            server.should_exit = server.force_exit = True
            thread.join()


def off_the_line(city, line, near, least_km=0.5):
    """The node nearest to the node `near` that is this far from all of a line's stops."""
    xy, stops = city.nodes.xy, [stop for run in line["stops"] for stop in run]
    clear = np.linalg.norm(xy[:, None] - xy[stops], axis=2).min(axis=1) >= least_km
    return int(np.where(clear, np.linalg.norm(xy - xy[near], axis=1), np.inf).argmin())


def longest_bus(client):
    return max((x for x in client.lines.values() if not x["fixed"]), key=lambda x: len(x["stops"][0]))
