"""Start the dashboard: Streamlit, the map's scripts, and the editor's own route."""

import contextlib
import gc
import importlib
import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.responses import Response
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from xstatic.pkg import leaflet

from hubline.errors import InputError
from hubline.tabular import limits
from hubline_dashboard import store
from hubline_dashboard.editor.route import SENT_AT_ONCE, routes
from hubline_dashboard.turns import InTurn

_HERE = Path(__file__).parent
_FIRST_PORT = 8501
_FIRST_PAGE_SECONDS = 4
# A full garbage collection stops every thread for a third of a second in a large city. With Python's own thresholds,
# working out the figures sets one off after nearly every edit.
_COLLECTION_THRESHOLDS = (20_000, 5, 500)
_CONFIG = {
    "browser.gatherUsageStats": False,
    "client.disableDataExport": True,  # Streamlit's own CSV download would not keep formulas as text
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "logger.hideWelcomeMessage": True,  # printing it can involve looking up this machine's public address
    "logger.level": "warning",
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,
    "server.baseUrlPath": "",
    "server.fileWatcherType": "none",
    "server.headless": True,
    "server.maxUploadSize": limits.FILE_BYTES // 2**20,
    "theme.base": "light",
    "theme.baseFontSize": 15,
    "theme.baseRadius": "6px",
    "theme.primaryColor": "#0b6bb0",
    "theme.secondaryBackgroundColor": "#f1f4f7",
    "theme.textColor": "#1c2733",
}


class _Scripts(StaticFiles):
    """Browsers ask again each time, so that an update of Hubline never runs old scripts."""

    def file_response(self, *args: Any, **kwargs: Any) -> Response:
        response = super().file_response(*args, **kwargs)
        response.headers["cache-control"] = "no-cache"
        response.headers.update(SENT_AT_ONCE)
        if str(args[0]).endswith(".js"):  # the Windows registry may call these plain text
            response.headers["content-type"] = "text/javascript; charset=utf-8"
        return response


def serve(workspace: Path, *, host: str, port: int | None, open_browser: bool) -> None:
    os.environ[store.WORKSPACE_VARIABLE] = str(workspace.expanduser().resolve())
    folder = store.workspace().database.folder
    port, loopback = _free_port(host, port), _is_loopback(host)
    reach = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://{f'[{reach}]' if ':' in reach else reach}:{port}"
    # Another site could otherwise point its own name at this machine, and read the workspace through the browser.
    own_names = Middleware(TrustedHostMiddleware, allowed_hosts=["localhost", "127.0.0.1", "[::1]", host])
    app = st.App(
        _HERE / "app.py",
        routes=[
            *routes(),
            Mount("/_hubline/assets", _Scripts(directory=_HERE / "assets")),
            Mount("/_hubline/leaflet", _Scripts(directory=leaflet.BASE_DIR)),
        ],
        middleware=[own_names, Middleware(InTurn)] if loopback else [Middleware(InTurn)],
    )
    print(f"Hubline is at {url}\nYour work is saved in {folder}\nPress Ctrl-C to stop.", flush=True)
    if not loopback:
        print("Anyone who can reach this address can read and change your scenarios.", flush=True)
    threading.Thread(target=_get_ready, args=(reach, port, url if open_browser else None), daemon=True).start()
    # An edit gives up Python's lock at each database call. While riders are being routed, it must get it back quickly.
    sys.setswitchinterval(0.0005)
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    with contextlib.suppress(KeyboardInterrupt):
        app.run(config=_CONFIG | {"server.address": host, "server.port": port})


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _free_port(host: str, wanted: int | None) -> int:
    reason: str | None = ""
    for port in [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + 100):
        try:
            socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        else:
            return port
    raise InputError(f"Cannot listen on {host}, port {port} ({reason}). Choose another --port or --host.")


def _get_ready(host: str, port: int, url: str | None) -> None:
    for _ in range(600):
        with contextlib.suppress(OSError), socket.create_connection((host, port), timeout=1):
            break
        time.sleep(0.1)
    if url:
        webbrowser.open(url)
    importlib.import_module("hubline_dashboard.screens.network")
    time.sleep(_FIRST_PAGE_SECONDS)
    importlib.import_module("hubline_dashboard.navigation").load_pages()
