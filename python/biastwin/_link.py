"""The control socket: a line out, and a reply back."""

import socket
import threading
from typing import Callable, Optional

from ._errors import InputError, TwinError

CONNECT_S = 10.0
HIGHEST_PORT = 65535


class Link:
    def __init__(self, address: str, token: Optional[str], exit_message: Callable[[], str]) -> None:
        host, _, port = address.rpartition(":")
        if not (port.isdecimal() and 1 <= int(port) <= HIGHEST_PORT):
            raise InputError(f'"{address}" is not an address. Give HOST:PORT, as serve prints it.')
        try:
            where = (host.strip("[]") or "127.0.0.1", int(port))
            self._socket = socket.create_connection(where, CONNECT_S)
        except OSError as error:
            raise TwinError(f"No twin answers at {address}: {error}.") from error
        self._socket.settimeout(None)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._replies = self._socket.makefile("rb")
        self._exit_message = exit_message
        self._lock = threading.Lock()
        self._closed = False
        #: Replies to calls that were interrupted, as by Ctrl-C.
        self._pending_replies = 0
        try:
            if token:
                self.ask(f"token {token}")
            self.ask("mark failures")
        except BaseException:
            self.close()
            raise

    @property
    def is_idle(self) -> bool:
        """It is open, and no line is being played."""
        return not self._closed and self._pending_replies == 0

    def ask(self, line: str) -> str:
        """Returns what follows `ok`. A failed expectation raises AssertionError."""
        __tracebackhide__ = True
        if "\n" in line or "\r" in line:
            raise InputError(f"{line!r} is more than one line.")
        reply = self._exchange(line)
        status, _, rest = reply.partition(" ")
        if status == "failed":
            raise AssertionError(rest)
        if status == "error":
            raise InputError(rest)
        return rest if status == "ok" else reply

    def close(self) -> None:
        self._closed = True
        self._replies.close()
        self._socket.close()

    def _exchange(self, line: str) -> str:
        if self._closed:
            raise TwinError("This twin has been closed.")
        with self._lock:
            try:
                self._socket.sendall(line.encode() + b"\n")
                self._pending_replies += 1
                while self._pending_replies > 0:
                    reply = self._replies.readline()
                    self._pending_replies -= 1
            except ConnectionError:
                reply = b""
        if not reply.endswith(b"\n"):
            self._pending_replies = 1
            raise TwinError(self._exit_message())
        return reply.decode().rstrip("\n")
