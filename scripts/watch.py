"""Serves the development build, builds it again after each edit, and shows the result in every open tab."""

import queue
import subprocess
import sys
import threading
import time
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

POLL_S = 0.2
STYLES = ["style"]
CODE = ["src", "crates", "public", "index.html", "Cargo.toml"]
# A file of its own, because the content security policy allows no inline script.
FOLLOWER = b"""new EventSource("changes").onmessage = ({ data }) => {
  if (data === "styles") document.querySelector("link[rel=stylesheet]").href = `style.css?${Date.now()}`;
  else location.reload();
};"""

tabs: list[queue.SimpleQueue[str]] = []


class Site(SimpleHTTPRequestHandler):
    def do_GET(self) -> None:
        match self.path.partition("?")[0]:
            case "/" | "/index.html":
                page = Path(self.directory, "index.html").read_bytes()
                self.answer("text/html", page.replace(b"</head>", b'<script src="follow.js"></script></head>'))
            case "/follow.js":
                self.answer("text/javascript", FOLLOWER)
            case "/changes":
                self.tell_of_changes()
            case "/service-worker.js":
                self.send_error(HTTPStatus.NOT_FOUND, "Its cache would hide edits")
            case _:
                super().do_GET()

    def answer(self, media_type: str, body: bytes) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", media_type)
        self.end_headers()
        self.wfile.write(body)

    def tell_of_changes(self) -> None:
        tab: queue.SimpleQueue[str] = queue.SimpleQueue()
        tabs.append(tab)
        try:
            self.answer("text/event-stream", b"")
            while True:
                self.wfile.write(f"data: {tab.get()}\n\n".encode())
        except ConnectionError:
            tabs.remove(tab)

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-store")
        super().end_headers()

    def log_message(self, format: str, *args: object) -> None:
        """Requests would bury the compiler's messages."""


def edit_times(roots: list[str]) -> dict[Path, int]:
    times = {}
    for root in map(Path, roots):
        for path in [root, *root.rglob("*")]:
            try:
                if path.is_file() and not path.name.startswith("."):
                    times[path] = path.stat().st_mtime_ns
            except FileNotFoundError:
                continue  # An editor's scratch file.
    return times


def follow(roots: list[str], command: str) -> None:
    """Runs `./dev COMMAND` after each edit under the roots."""
    built = edit_times(roots)
    while True:
        time.sleep(POLL_S)
        if (now := edit_times(roots)) == built:
            continue
        built, began_s = now, time.monotonic()
        if subprocess.run(["./dev", command], check=False).returncode == 0:
            print(f"Shown after {time.monotonic() - began_s:.1f} s.", flush=True)
            for tab in list(tabs):
                tab.put(command)


def main(folder: str, port: int) -> None:
    server = ThreadingHTTPServer(("127.0.0.1", port), partial(Site, directory=folder))
    # Apart, so that a style does not wait for the compiler.
    for roots, command in [(STYLES, "styles"), (CODE, "site")]:
        threading.Thread(target=follow, args=(roots, command), daemon=True).start()
    try:
        server.serve_forever()
    except KeyboardInterrupt:
        server.server_close()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
