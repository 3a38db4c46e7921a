"""The server answers only its own page, keeps to its folder, and loses no edit."""

import json
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from command_line import run_tndp
from editor_tools import MARKUP, Client, Refused, longest_bus, town

import tndp
from tndp.io.native.instance import write_instance
from tndp.web import store
from tndp.web.guard import MOST_BYTES


def files(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"host": "localhost:PORT", "origin": "http://localhost:PORT"}, 200),
        ({"host": "other.test:PORT"}, 403),
        ({"host": "127.0.0.1.other.test:PORT"}, 403),
        ({"host": "127.0.0.1:1"}, 403),
        ({"origin": "http://other.test"}, 403),
        ({"origin": "http://127.0.0.1:1"}, 403),
        ({"origin": "null"}, 403),
        ({"sec-fetch-site": "cross-site"}, 403),
    ],
)
def test_only_its_own_page_is_answered(client, headers, status):
    headers = {name: value.replace("PORT", str(client.port)) for name, value in headers.items()}
    assert client.send("GET", "/api/city", None, headers)[0] == status
    path = f"/api/scenarios/{client.key}/edits?revision={client.state['revision']}"
    assert (
        client.send("POST", path, {"kind": "drop", "line": longest_bus(client)["name"]}, headers)[0] == status
    )
    assert (client.load()["undo"] is None) == (status == 403)


@pytest.mark.parametrize(
    ("header", "answer"),
    [(f"Content-Length: {MOST_BYTES + 1}", b"413.*64,000 bytes"), ("Transfer-Encoding: chunked", b"411")],
)
def test_a_large_request_is_refused_before_its_body_is_sent(client, header, answer):
    with socket.create_connection(("127.0.0.1", client.port), timeout=30) as connection:
        connection.sendall(
            f"POST /api/scenarios HTTP/1.1\r\nHost: 127.0.0.1:{client.port}\r\n{header}\r\n\r\n".encode()
        )
        assert re.search(answer, connection.makefile("rb").read(), re.DOTALL)


def test_names_stay_text_and_lead_nowhere(client, tmp_path):
    home = client.folder.parent
    for name in ("../up", "a/b\\c", "..", MARKUP, "=1+1", "Ünïcode 線", "Test"):
        other = client.create(name)
        assert other.state["name"].startswith(name) and Path(other.state["folder"]).parent == home
        other.edit("rename", line=longest_bus(other)["name"], name=name)
        assert name in [line.name for line in tndp.load_plan(home / other.key / "lines.csv", town())]
        assert "\n=" not in (home / other.key / "lines.csv").read_text("utf-8")

    shutil.copytree(client.folder, tmp_path / "outside")
    (home / "link").symlink_to(tmp_path / "outside")
    shutil.copytree(client.folder, home / "a-design", ignore=shutil.ignore_patterns("*.json"))
    (client.folder / "exports").symlink_to(tmp_path)
    before = files(tmp_path)
    for key in ("link", "a-design", "..", str(tmp_path / "outside")):
        with pytest.raises(Refused, match="no scenario"):
            client.figures(against=key)
    with pytest.raises(Refused, match="link"):
        client.ask("POST", "/exports/geojson")
    assert client.send("GET", "/editor.html")[0] == client.send("GET", "/docs")[0] == 404
    assert files(tmp_path) == before


def test_a_second_tab_cannot_overwrite_an_edit(client):
    second, name = Client(client.port, client.key), longest_bus(client)["name"]
    client.edit("headway", line=name, headway=21)
    for kind in ("drop", "undo"):
        with pytest.raises(Refused, match="409.*another tab"):
            second.edit(kind, line=name)
    second.load()
    assert second.lines[name]["headway"] == 21


def test_a_change_by_another_program_is_kept_and_a_broken_file_is_left_alone(client):
    file, name = client.folder / "lines.csv", longest_bus(client)["name"]
    tndp.save_plan([line for line in town().existing if line.name != name], town(), file)
    with pytest.raises(Refused, match="409"):
        client.edit("draw", nodes=[3, 100], headway=10)
    assert name not in client.load()["names"] and any(line["fixed"] for line in client.lines.values())
    assert name in client.edit("undo")["names"]

    file.write_text(broken := file.read_text() + "X,0,bus,0,6,nowhere else,\n")
    with pytest.raises(Refused, match="lines.csv, row"):
        client.edit("drop", line=name)
    assert file.read_text() == broken


def test_an_edit_that_cannot_be_saved_is_not_made(client, monkeypatch):
    def full(lines, city, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    before, state = files(client.folder), client.state
    monkeypatch.setattr(store, "write_lines", full)
    with pytest.raises(Refused, match="No space left"):
        client.edit("drop", line=longest_bus(client)["name"])
    assert (files(client.folder), client.load()) == (before, state)


def test_the_command_keeps_to_loopback_and_its_edits_outlive_a_kill(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(town(), Path("town"))
    Path("idea.csv").write_text(f"action,line\ndrop,{town().fixed_lines[0].name}\n")
    inputs, arguments = (
        files(tmp_path),
        ["serve", "town", "--plan", "idea.csv", "--no-browser", "--port", "0"],
    )
    command = [sys.executable, "-c", "from tndp.cli import main; main()", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            port = int(next(filter(None, (re.search(r"127.0.0.1:(\d+)", x) for x in process.stdout)))[1])
            client = Client(port, "idea")
            listening = [
                x.laddr for x in psutil.Process(process.pid).net_connections() if x.status == "LISTEN"
            ]
            assert listening == [("127.0.0.1", port)]
            status, said = run_tndp(capsys, *arguments)
            assert status == 1 and "another run is writing here" in said
            client.edit("draw", nodes=[3, 100], headway=10)
        finally:
            process.kill()

    # The same command opens the same scenario.
    opened = {}

    def look(server, listeners):
        opened["about"] = [
            json.loads(x.read_text())["name"] for x in tmp_path.glob("town-scenarios/*/scenario.json")
        ]

    monkeypatch.setattr("uvicorn.Server.run", look)
    assert run_tndp(capsys, *arguments)[0] == 0 and opened["about"] == ["idea"]
    plan = {line.name: line for line in tndp.load_plan("town-scenarios/idea/lines.csv", town())}
    assert list(plan) == client.state["names"] and not plan[town().fixed_lines[0].name].vehicle_km
    assert inputs.items() <= files(tmp_path).items()
    assert {x.name for x in tmp_path.iterdir()} == {"town", "idea.csv", "town-scenarios"}


def test_with_no_instance_a_generated_city_is_served_and_its_scenarios_are_found_again(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("uvicorn.Server.run", lambda server, sockets: None)
    for _ in range(2):
        status, said = run_tndp(capsys, "serve", "--no-browser", "--port", "0")
        assert status == 0 and "http://127.0.0.1:" in said
    assert [*tmp_path.rglob("lines.csv")] == [tmp_path / "demo-scenarios/my-plan/lines.csv"]
