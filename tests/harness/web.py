"""A client of the web API, and `drive402 studio` on a virtual drive's Modbus port."""

import http.client
import json
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from typing import Any
from urllib.parse import parse_qs, urlsplit

from .rig import PATIENCE_S, PROGRAM


class WebError(Exception):
    def __init__(self, status: int, reply: dict[str, str]) -> None:
        super().__init__(f"{status} {reply['code']}: {reply['error']}")


class Web:
    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        self.url, self.port, self.token = url, parts.port, parse_qs(parts.query)["token"][0]

    def send(
        self, method: str, path: str, body: bytes | None = None, headers: Mapping[str, str] | None = None
    ) -> tuple[http.client.HTTPResponse, bytes]:
        """Adds nothing, not even the token."""
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)) as connection:
            connection.request(method, path, body, dict(headers or {}))
            response = connection.getresponse()
            return response, response.read()

    def _ask(self, method: str, route: str, body: bytes | None) -> Any:
        response, data = self.send(method, f"/api/{route}", body, {"Authorization": f"Bearer {self.token}"})
        if response.status != 200:
            raise WebError(response.status, json.loads(data))
        return json.loads(data) if response.getheader("Content-Type") == "application/json" else data

    def get(self, route: str) -> Any:
        return self._ask("GET", route, None)

    def post(self, route: str, body: Any = None, /, **keys: Any) -> Any:
        return self._ask("POST", route, body if isinstance(body, bytes) else json.dumps(body or keys).encode())

    def write(self, *writes: tuple[str, Any], lease: str | None = None, drive: int = 1) -> None:
        assert self.post(f"drives/{drive}/write", writes=writes, lease=lease) == {"written": len(writes), "refused": []}

    def finish_job(self) -> dict[str, Any]:
        while (job := self.get("job"))["state"] == "running":
            time.sleep(0.02)
        return job

    @contextmanager
    def control(self, axis: str = "1") -> Iterator[str]:
        """Keeps renewing a lease, and at the end only stops doing so."""
        lease = self.post(f"axes/{axis}/take")["lease"]
        done = threading.Event()

        def renew() -> None:
            with suppress(WebError, OSError):
                while not done.wait(0.1):
                    self.post(f"axes/{axis}/renew", lease=lease)

        thread = threading.Thread(target=renew)
        thread.start()
        try:
            yield lease
        finally:
            done.set()
            thread.join()


class Studio(Web):
    def __init__(self, serial_port: str, *options: str) -> None:
        command = [PROGRAM, "studio", "--serial", serial_port, *options]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        with self.process.stdout as printed:
            super().__init__(printed.readline().strip())

    def stop(self) -> int:
        self.process.terminate()
        return self.process.wait(PATIENCE_S)
