"""A slow way to a server, on which a test that hopes for a quick answer fails every time."""

import select
import socket
import socketserver
import threading
import time
from contextlib import suppress


class SlowRelay(socketserver.ThreadingTCPServer):
    """Passes what it gets on its own `port` to `server_port` as a server that stalls would take it: `seconds` late,
    and then all at once. Requests for files are not held up.
    """

    daemon_threads = True

    def __init__(self, server_port, seconds):
        super().__init__(("127.0.0.1", 0), _Connection)
        self.server_port, self.seconds, self.port = server_port, seconds, self.server_address[1]
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()


class _Connection(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.server_port)) as server:
            threading.Thread(target=_pass_on, args=(self.request, server, self.server.seconds), daemon=True).start()
            _pass_on(server, self.request, 0)


def _pass_on(source, sink, seconds):
    with suppress(OSError, ValueError):  # either end has been closed
        while chunk := source.recv(1 << 16):
            time.sleep(0 if chunk.startswith(b"GET ") else seconds)
            sink.sendall(chunk)
            while select.select([source], [], [], 0)[0] and (chunk := source.recv(1 << 16)):
                sink.sendall(chunk)
        sink.shutdown(socket.SHUT_RDWR)
