"""A chat completions server on loopback, which behaves as a test tells it to."""

import json
import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

USAGE = {"prompt_tokens": 100, "completion_tokens": 5, "total_tokens": 105}


class Request(NamedTuple):
    path: str
    headers: dict
    body: dict

    @property
    def text(self):
        return self.body["messages"][-1]["content"]

    @property
    def records(self):
        return [json.loads(it) for it in re.findall(r"^Item [AB]: (.*)$", self.text, re.M)]


class Response(NamedTuple):
    status: int
    body: object
    headers: tuple = ()


def completion(text, usage=USAGE, finish_reason="stop", **more):
    choice = {"message": {"role": "assistant", "content": text}, "finish_reason": finish_reason}
    return Response(200, {"choices": [choice], "usage": usage, **more})


def error(status, message, headers=(), **more):
    return Response(status, {"error": {"message": message, **more}}, headers)


class Server(ThreadingHTTPServer):
    """`respond` gives a request's response, or None to hang up."""

    request_queue_size = 64

    def __init__(self, respond):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.respond = respond
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.requests = []
        self.completed = []
        """The requests that got a completion, and so were charged for."""
        self.closing = threading.Event()

    def stall(self):
        self.closing.wait()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        request = Request(self.path, {k.lower(): v for k, v in self.headers.items()}, body)
        self.server.requests.append(request)
        if (response := self.server.respond(request)) is None:
            return
        is_json = isinstance(response.body, dict)
        if is_json and "choices" in response.body:
            self.server.completed.append(request)
        content = (json.dumps(response.body) if is_json else response.body).encode()
        with suppress(ConnectionError):
            self.send_response(response.status)
            for name, value in [*response.headers, ("Content-Length", len(content))]:
                self.send_header(name, value)
            self.send_header("Content-Type", "application/json" if is_json else "text/html")
            self.end_headers()
            self.wfile.write(content)

    def log_message(self, *_):
        pass


@contextmanager
def serving(respond):
    with Server(respond) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
