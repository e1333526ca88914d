"""A webhook on loopback. It keeps the messages that it `got`, and answers with `status` after a `delay`."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def webhook():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            status, body = server.status, json.loads(self.rfile.read(int(self.headers["content-length"])))
            time.sleep(server.delay)
            if status == 200:
                server.got.append(f"{body['title']}\n{body['message']}")
            self.send_response(status)
            self.end_headers()

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.got, server.status, server.delay = [], 200, 0
    server.url = f"json://ann:SECRET@127.0.0.1:{server.server_port}/SECRET"
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()
