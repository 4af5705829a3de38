"""The panel's port, and the links that lead to it."""

import errno
import ipaddress
import json
import os
import socket
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from a3cnp import InputError
from a3cnp_plugins.oracles.panel.keys import write_private
from a3cnp_plugins.oracles.panel.options import Options


class Links(NamedTuple):
    judges: str
    dashboard: str

    def write(self, folder: Path) -> None:
        write_private(folder / "links.json", f"{json.dumps(self._asdict(), indent=2)}\n".encode())


def reserve(options: Options, earlier_port: int | None) -> socket.socket:
    """Bind a socket without opening it. Port 0 is the earlier run's port, if that is free."""
    if options.port == 0 and earlier_port:
        with suppress(OSError):
            return _bind(options.host, earlier_port)
    try:
        return _bind(options.host, options.port)
    except (OSError, UnicodeError) as error:
        raise _cannot_listen(options, error) from None


def listen(options: Options, reserved: socket.socket) -> None:
    try:
        reserved.listen(1024)
    except OSError as error:
        raise _cannot_listen(options, error) from None


def base_url(options: Options, reserved: socket.socket) -> str:
    if options.public_url:
        return options.public_url.rstrip("/")
    bound, port = reserved.getsockname()[:2]
    host = _own_address() if ipaddress.ip_address(bound).is_unspecified else options.host
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def advice(options: Options, reserved: socket.socket) -> str | None:
    """A sentence on who can reach the links, unless a proxy sees to that."""
    if options.public_url:
        return None
    if ipaddress.ip_address(reserved.getsockname()[0]).is_loopback:
        return (
            "These links work on this computer only. For other devices on your network, add "
            "--set oracle.host=0.0.0.0; for the internet, put a TLS proxy in front and set "
            "oracle.public_url."
        )
    return (
        "These links are not encrypted, so use them on a network that you trust. If other "
        "devices know this computer by another address, set oracle.public_url."
    )


def _bind(host: str, port: int) -> socket.socket:
    choices = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)
    family, kind, protocol, _, address = min(choices, key=lambda found: found[0] != socket.AF_INET)
    reserved = socket.socket(family, kind, protocol)
    try:
        # A restart must not wait for the old connections to time out. On Windows it never does,
        # and the option would let two panels share a port.
        if os.name == "posix":
            reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reserved.bind(address)
    except OSError:
        reserved.close()
        raise
    return reserved


def _own_address() -> str:
    """This computer's address on its network if it knows one, or else its name."""
    name = socket.gethostname()
    with suppress(OSError):
        for address in socket.gethostbyname_ex(name)[2]:
            if not ipaddress.ip_address(address).is_loopback:
                return address
    return name


def _cannot_listen(options: Options, error: OSError | UnicodeError) -> InputError:
    code = getattr(error, "errno", None)
    if code in (errno.EADDRINUSE, errno.EACCES):
        trouble = "is already in use" if code == errno.EADDRINUSE else "is not open to this user"
        return InputError(
            f"Port {options.port} on {options.host} {trouble}. Choose another with "
            "--set oracle.port=NUMBER, or any free one with --set oracle.port=0."
        )
    return InputError(
        f'The panel cannot listen on "{options.host}" ({error}). Set oracle.host to an address '
        "of this computer, or to 0.0.0.0 for all of them."
    )
