"""Serves the page on this computer, until it is no longer needed."""

import logging
import socket
import sys
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from waitress.server import create_server

from ppplugin.errors import PppluginError, UnavailableError
from ppplugin.web.app import REQUEST_BYTES, Guard, build_app
from ppplugin.web.decisions import Decision
from ppplugin.web.inputs import InputFile, last_saved, with_kinds
from ppplugin.web.state import State
from ppplugin.web.tabs import Tabs
from ppplugin.web.workspace import Workspace

_TICK_SECONDS = 0.25
_SECONDS_TO_STOP = 5.0


class PageServer:
    """Listens from the moment that it is made. Port 0 takes a free one."""

    def __init__(
        self, files: Sequence[InputFile], decisions: Sequence[Decision], port: int
    ) -> None:
        # The settings file may name a file that the command line names too.
        known = list({(each.path, each.kind): each for each in with_kinds(files, ())}.values())
        self.tabs = Tabs()
        self._workspace = Workspace(State().with_files(known).decided(decisions))
        self._socket = _loopback_socket(port)
        self.guard = Guard(build_app(self._workspace, self.tabs), self._socket.getsockname()[1])
        self._last_seen: dict[InputFile, object] = {}

    def run(self, on_start: Callable[[], object]) -> None:
        """Serve until `tabs.end` is called, or the last tab has been closed for a while."""
        logging.getLogger("waitress").setLevel(logging.ERROR)
        server = create_server(
            self.guard,
            sockets=[self._socket],
            threads=8,
            max_request_body_size=REQUEST_BYTES,
            # Beyond these sizes it would keep a request or an answer in a temporary file.
            inbuf_overflow=sys.maxsize,
            outbuf_overflow=sys.maxsize,
        )
        threading.Thread(target=server.run, daemon=True).start()
        # Some browsers' commands return only when their window is closed.
        threading.Thread(target=on_start, daemon=True).start()
        while self.tabs.outlast(_TICK_SECONDS):
            self._load_saved_files()
            time.sleep(_TICK_SECONDS)
        self._stop_jobs()
        server.task_dispatcher.shutdown()

    def _load_saved_files(self) -> None:
        """Load each named file that has changed, and has then stayed the same for one tick.

        One that is gone or locked is reported, and tried again.
        """
        before, troubles = self._last_seen, []
        self._last_seen = {e: last_saved(e.path) for e in self._workspace.state.files if e.path}
        for file, saved in self._last_seen.items():
            if file.path and file.saved != saved == before.get(file, file.saved):
                try:
                    self._replace(file, InputFile.from_disk(file.path, file.kind))
                except PppluginError as error:
                    troubles.append(str(error))
        self._workspace.report(troubles)

    def _replace(self, old: InputFile, new: InputFile) -> None:
        def change(state: State) -> State:
            return replace(state, files=tuple(new if e is old else e for e in state.files))

        self._workspace.change(change)

    def _stop_jobs(self) -> None:
        """End the solves, so that none is cut off within compiled code."""
        until, running = time.monotonic() + _SECONDS_TO_STOP, self._workspace.running()
        self._workspace.change(lambda _: State())
        for job in running:
            job.wait(until - time.monotonic())


def _loopback_socket(port: int) -> socket.socket:
    listener = socket.socket()
    if sys.platform == "win32":  # Else another program could take the port over.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind(("127.0.0.1", port))
        listener.listen()
    except OSError as error:
        listener.close()
        problem = f"the port {port} cannot be used ({error.strerror})"
        raise UnavailableError(f"{problem}; leave --port out, to take a free one") from None
    return listener
