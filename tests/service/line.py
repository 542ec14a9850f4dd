"""A phone's connection to a server, which a test can cut.

Chromium's own offline mode lets requests through once a service worker has reloaded the page.
"""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(self.server.target) as far:
            other = {self.request: far, far: self.request}
            while True:
                end = select.select(list(other), [], [])[0][0]
                if not (data := end.recv(65_536)) or self.server.is_cut:
                    return
                other[end].sendall(data)


@contextmanager
def line_to(server):
    """Its `url` reaches the server unless it `is_cut`."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Relay) as line:
        line.daemon_threads, line.is_cut = True, False
        line.target = "127.0.0.1", server.http.base_url.port
        line.url = f"http://127.0.0.1:{line.server_address[1]}"
        threading.Thread(target=line.serve_forever, args=(0.05,)).start()
        try:
            yield line
        finally:
            line.shutdown()
