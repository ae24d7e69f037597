"""The web application, and the guards that every request passes."""

import io
import mimetypes
import secrets
from collections.abc import Iterable
from typing import IO, Any
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, Request, Response, g, redirect, request
from werkzeug.exceptions import InternalServerError, RequestEntityTooLarge

from ppplugin import limits
from ppplugin.errors import PppluginError, as_own_error
from ppplugin.web.actions import DONE, TOO_LARGE, actions
from ppplugin.web.downloads import downloads
from ppplugin.web.tabs import Tabs
from ppplugin.web.views import views
from ppplugin.web.workspace import Workspace

# A form wraps each file in a few lines.
REQUEST_BYTES = limits.FILE_BYTES + 2**20

_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self';"
    " style-src 'self' 'unsafe-inline'; img-src 'self'; form-action 'self'; base-uri 'none';"
    " frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class _RequestInMemory(Request):
    """Keeps an upload out of the temporary folder."""

    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        return io.BytesIO()


def build_app(workspace: Workspace, tabs: Tabs) -> Flask:
    """Return the application, which has no guards of its own."""
    # Windows' registry may call these plain text, which a browser then refuses to use.
    for extension, kind in _STATIC_TYPES.items():
        mimetypes.add_type(kind, extension)
    app = Flask(__name__)
    app.request_class = _RequestInMemory
    app.config.update(MAX_CONTENT_LENGTH=REQUEST_BYTES, MAX_FORM_PARTS=limits.FILES_DROPPED + 1)
    for each in (views, actions, downloads):
        app.register_blueprint(each)

    @app.before_request
    def take_state() -> None:
        """Fix the state for this request. Any later change alters the stamp."""
        g.workspace, g.stamp, g.state = workspace, workspace.stamp, workspace.state

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(PppluginError)
    def refuse(error: PppluginError) -> Response:
        return Response(str(error), 400, mimetype="text/plain")

    @app.errorhandler(InternalServerError)
    def report_fault(error: InternalServerError) -> Response:
        fault = as_own_error(error.original_exception or error)
        return Response(str(fault), 500, mimetype="text/plain")

    @app.errorhandler(RequestEntityTooLarge)
    def refuse_size(_: Exception) -> Response:
        return Response(TOO_LARGE, 413, mimetype="text/plain")

    @app.post("/news")
    def news() -> dict[str, object]:
        """Tell an open tab whether there is anything new to show."""
        tabs.hear(request.form["tab"])
        return {"stamp": str(g.stamp), "busy": bool(workspace.running())}

    @app.post("/leave")
    def leave() -> tuple[str, int]:
        tabs.close(request.form["tab"])
        return DONE

    @app.post("/quit")
    def quit_() -> tuple[str, int]:
        tabs.end()
        return DONE

    return app


class Guard:
    """Lets through only what comes from the page itself, in a browser that knows its address.

    The secret in the address keeps out other users of the computer. The checks of Host and Origin
    keep out other web sites, also those whose name is made to lead to this computer.
    """

    def __init__(self, app: Flask, port: int) -> None:
        self._app = app
        suffix = "" if port == 80 else f":{port}"
        self._hosts = [f"127.0.0.1{suffix}", f"localhost{suffix}"]
        self._secret = secrets.token_urlsafe(24)
        self._tickets: list[str] = []

    @property
    def address(self) -> str:
        """The page's whole address."""
        return f"http://{self._hosts[0]}/{self._secret}/"

    def address_for_once(self) -> str:
        """Return an address that works once, since others may see a browser's command line."""
        self._tickets.append(ticket := secrets.token_urlsafe(24))
        return f"http://{self._hosts[0]}/{ticket}/"

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        first, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if not self._is_from_page(environ):
            return _refusal("This request does not come from the page.")(environ, start)
        if not _same(first, self._secret):
            if not any(_same(first, each) for each in self._tickets):
                return _refusal("Use the whole address that ppplugin printed.")(environ, start)
            self._tickets.remove(first)
        elif slash:
            return self._app(environ | {"SCRIPT_NAME": f"/{first}", "PATH_INFO": f"/{rest}"}, start)
        return redirect(f"/{self._secret}/")(environ, start)

    def _is_from_page(self, environ: WSGIEnvironment) -> bool:
        """Check Host and Origin. A browser names the origin of all that can change something."""
        host, origin = environ.get("HTTP_HOST", "").lower(), environ.get("HTTP_ORIGIN")
        only_reads = environ["REQUEST_METHOD"] in ("GET", "HEAD")
        return host in self._hosts and (origin == f"http://{host}" or (only_reads and not origin))


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(), secret.encode())


def _refusal(why: str) -> Response:
    return Response(why, 403, _HEADERS, mimetype="text/plain")
