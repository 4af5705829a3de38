"""Where people find the panel."""

import ipaddress
import socket
from contextlib import suppress

from a3cnp_plugins.oracles.panel.options import Options


def base_url(options: Options, bound: str, port: int) -> str:
    if options.public_url:
        return options.public_url.rstrip("/")
    host = _own_address() if ipaddress.ip_address(bound).is_unspecified else options.host
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def advice(options: Options, bound: str) -> str | None:
    """A sentence on who can reach the links, unless a proxy sees to that."""
    if options.public_url:
        return None
    if ipaddress.ip_address(bound).is_loopback:
        return (
            "These links work on this computer only. For other devices on your network, add "
            "--set oracle.host=0.0.0.0; for the internet, put a TLS proxy in front and set "
            "oracle.public_url."
        )
    return (
        "These links are not encrypted, so use them on a network that you trust. If other "
        "devices know this computer by another address, set oracle.public_url."
    )


def _own_address() -> str:
    """This computer's address on its network if it knows one, or else its name."""
    name = socket.gethostname()
    with suppress(OSError):
        for address in socket.gethostbyname_ex(name)[2]:
            if not ipaddress.ip_address(address).is_loopback:
                return address
    return name
