"""The editor's addresses. They are private to its page, and may change with any release."""

import json
from importlib.resources import files
from typing import Annotated, Any

from fastapi import Body, Depends, FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError

from tndp.errors import TndpError
from tndp.web.editor import Editor, View
from tndp.web.edits import LineEdit, Name, Step, Take
from tndp.web.exports import Kind
from tndp.web.guard import Guard
from tndp.web.searches import Task
from tndp.web.store import Conflict

# Scripts are joined into one module, in this order: the comparison page's parts, then the editor's own.
_PARTS = ("elements", "scene", "map", "basemap", "details", "search", "tables")
_SCRIPTS = (
    "client",
    "ground",
    "picture",
    "pointer",
    "results",
    "lines",
    "proposals",
    "place",
    "tools",
    "editor",
)

Text = Annotated[str, Body(embed=True)]
Position = Annotated[int, Query(ge=0)]


async def _view(key: str, period: Position = 0, revision: str = "", against: str = "") -> View:
    return View(key, period, revision, against)


Shown = Annotated[View, Depends(_view)]


def make_app(editor: Editor, port: int, first: str) -> Guard:
    """`first` is the scenario that the page opens with."""
    app = FastAPI(openapi_url=None)
    for address, (kind, content) in _files().items():
        app.add_api_route(address, _giving(content, kind))
    app.add_api_route("/api/city", _giving(_json(editor.view | {"first": first}).body, "application/json"))

    @app.get("/api/scenarios")
    def scenarios() -> Response:
        return _json(list(editor.store.names().items()))

    @app.post("/api/scenarios")
    def create(name: Annotated[Name, Body()], of: Text = "") -> Response:
        return _json(editor.create(name, of))

    @app.get("/api/scenarios/{key}")
    def state(at: Shown) -> Response:
        return _json(editor.state(at))

    @app.post("/api/scenarios/{key}/about")
    def describe(
        key: str, name: Annotated[Name | None, Body()] = None, locks: dict[str, bool] | None = None
    ) -> Response:
        return _json(editor.describe(key, name, locks or {}))

    @app.post("/api/scenarios/{key}/preview")
    def preview(at: Shown, edit: Annotated[LineEdit, Body(discriminator="kind")]) -> Response:
        return _json(editor.preview(at, edit))

    @app.post("/api/scenarios/{key}/edits")
    def edit(at: Shown, edit: Annotated[LineEdit | Step | Take, Body(discriminator="kind")]) -> Response:
        return _json(editor.edit(at, edit))

    @app.get("/api/scenarios/{key}/figures")
    def figures(at: Shown) -> Response:
        return _json(editor.figures(at))

    @app.get("/api/scenarios/{key}/reach")
    def reach(at: Shown, node: Position) -> Response:
        return _json(editor.reach(at, node))

    @app.post("/api/scenarios/{key}/exports/{kind}")
    def export(at: Shown, kind: Kind) -> Response:
        path, notes = editor.export(at, kind)
        return Response(path.read_bytes(), 200, {"x-notes": json.dumps(notes)}, "application/octet-stream")

    @app.post("/api/scenarios/{key}/search")
    def start_search(at: Shown, task: Task, node: Position = 0) -> Response:
        return _json(editor.start_search(at, task, node))

    @app.get("/api/scenarios/{key}/search")
    def search(at: Shown) -> Response:
        return _json(editor.search(at))

    @app.delete("/api/scenarios/{key}/search")
    def end_search(at: Shown) -> Response:
        return _json(editor.end_search(at))

    for error in (TndpError, OSError, RequestValidationError):
        app.add_exception_handler(error, _refused)
    return Guard(app, port)


def _json(content: Any, status: int = 200) -> Response:
    """FastAPI's own encoder would take longer over a city's loads than the assignment."""
    return Response(
        json.dumps(content, separators=(",", ":"), allow_nan=False), status, None, "application/json"
    )


async def _refused(request: Request, error: Exception) -> Response:
    text = str(error)
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        text = f"{fault['loc'][-1]}: {fault['msg'].removeprefix('Value error, ')}."
    elif isinstance(error, OSError):
        text = f"{error.filename or 'A file'}: {error.strerror}. What was saved before is kept."
    return _json({"error": text}, 409 if isinstance(error, Conflict) else 422)


def _giving(content: bytes | memoryview, kind: str) -> Any:
    return lambda: Response(content, media_type=kind)


def _files() -> dict[str, tuple[str, bytes]]:
    """By address. They are read once, so no request names a file."""
    own, parts = files("tndp.web") / "page", files("tndp.report") / "page"
    leaflet = files("xstatic.pkg.leaflet") / "data"
    scripts = [*(parts / f"{name}.js" for name in _PARTS), *(own / f"{name}.js" for name in _SCRIPTS)]
    return {
        "/": ("text/html", (own / "editor.html").read_bytes()),
        "/editor.css": (
            "text/css",
            (leaflet / "leaflet.css").read_bytes() + (own / "editor.css").read_bytes(),
        ),
        "/leaflet.js": (
            "text/javascript",
            (leaflet / "leaflet.js").read_bytes().partition(b"//# sourceMappingURL")[0],
        ),
        "/editor.js": ("text/javascript", b"\n".join(file.read_bytes() for file in scripts)),
    }
