"""Listen on this machine alone."""

from __future__ import annotations

import socket

import uvicorn

from tndp.errors import TndpError
from tndp.web.app import make_app
from tndp.web.editor import Editor

HOST, USUAL_PORT = "127.0.0.1", 8637


def listen(port: int | None) -> socket.socket:
    """With None, at the usual port, or at any free one if that is taken."""
    try:
        listener = socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        raise TndpError(f"cannot listen at port {port}: {error.strerror}. Give another --port.") from None
    # Connections inherit this. Without it, each short answer would wait 40 ms for more to send.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def make_server(editor: Editor, listener: socket.socket, first: str) -> uvicorn.Server:
    """Start it with `run([listener])`."""
    app = make_app(editor, listener.getsockname()[1], first)
    return uvicorn.Server(
        uvicorn.Config(app, lifespan="off", ws="none", log_level="warning", timeout_graceful_shutdown=2)
    )
