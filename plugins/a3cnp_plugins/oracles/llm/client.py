"""One request to a server, on the `openai` client.

Left to itself, that client takes a key, an organisation, a project and further headers from the
environment, follows redirects, and retries unseen. Each of those could send a secret or a record
where the user did not say, or spend money off the books, so each is turned off here. The client
never holds the key: it is put on each request as that leaves.
"""

import ipaddress
import json
import re
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import anyio
import attrs
import openai

from a3cnp_plugins.oracles.llm.faults import Cause, Fault, cause_of, retry_after
from a3cnp_plugins.oracles.llm.prompt import Prompt

_PATH = "/chat/completions"
_SCHEMA = {
    "type": "object",
    "properties": {"answer": {"type": "string", "enum": ["same", "different", "unsure"]}},
    "required": ["answer"],
    "additionalProperties": False,
}
_SHOWN_CHARACTERS = 300
"""So much of a server's message says what is wrong; the rest is often a page of HTML."""


@attrs.frozen
class Dialect:
    """The optional parts of the protocol. All are tried, and each is given up if it is refused."""

    schema: bool = True
    temperature: bool = True
    system_role: bool = True
    limit_name: str = "max_tokens"
    """Local servers know this name, and OpenAI's reasoning models only `max_completion_tokens`."""

    def after(self, fault: Fault) -> "Dialect":
        """The dialect to try next, which is this one if the fault is not about any part of it."""
        if fault.cause not in (Cause.REFUSED, Cause.SERVER):
            return self
        changes: list[tuple[str, dict[str, Any]]] = [
            ("response.format|schema|structured|grammar|guided", {"schema": False}),
            ("max_completion_tokens", {"limit_name": "max_completion_tokens"}),
            ("temperature", {"temperature": False}),
            ("system.{0,3}(role|message|prompt)|role.*system|alternate", {"system_role": False}),
        ]
        if fault.cause is Cause.REFUSED:  # Whatever the words, the schema is the likeliest reason.
            changes.append(("", {"schema": False}))
        plainer = (
            attrs.evolve(self, **change)
            for words, change in changes
            if re.search(words, fault.said, re.IGNORECASE)
        )
        return next((it for it in plainer if it != self), self)

    def request(self, prompt: Prompt, limit: int) -> dict[str, Any]:
        body = {"messages": prompt.messages(self.system_role), self.limit_name: limit}
        if self.temperature:
            body["temperature"] = 0
        if self.schema:
            schema = {"name": "verdict", "strict": True, "schema": _SCHEMA}
            body["response_format"] = {"type": "json_schema", "json_schema": schema}
        return body


class Usage(NamedTuple):
    sent: int
    written: int


class Completion(NamedTuple):
    text: str
    cut_short: bool
    usage: Usage | None
    served_by: str | None
    """The server's own name for the model that answered."""


class Client:
    def __init__(self, base_url: str, key: str | None, timeout: float) -> None:
        self._key = key
        self._timeout = timeout
        self._client = openai.AsyncOpenAI(
            base_url=base_url.rstrip("/").removesuffix(_PATH),
            api_key="none",
            max_retries=0,
            timeout=openai.Timeout(None, connect=timeout / 2),
            http_client=openai.DefaultAsyncHttpxClient(
                follow_redirects=False,
                # A company's proxy is needed to reach a host, and has no business with loopback.
                trust_env=not _is_loopback(urlsplit(base_url).hostname or ""),
                event_hooks={"request": [self._set_headers]},
            ),
        )

    async def close(self) -> None:
        await self._client.close()

    async def complete(self, model: str, request: dict[str, Any]) -> Completion:
        """The model's reply, or a `Fault`, which holds none of the client's own exceptions."""
        status, headers = int(HTTPStatus.OK), dict[str, str]()
        try:
            # The client's time-out is for each read, so a reply that trickles would never meet it.
            with anyio.fail_after(self._timeout):
                # As text, because servers send bodies that fit none of the client's types.
                text = await self._client.post(_PATH, body={"model": model, **request}, cast_to=str)
        except openai.APIStatusError as error:
            status, headers = error.status_code, dict(error.response.headers)
            text = error.response.text
        except TimeoutError:
            raise Fault(Cause.LOST, f"no reply came in {self._timeout:g} seconds") from None
        except openai.APIConnectionError as error:
            kind = type(error.__cause__).__name__
            never_sent = kind in ("ConnectError", "ConnectTimeout", "ProxyError")
            cause = Cause.UNREACHABLE if never_sent else Cause.LOST
            raise Fault(cause, self.fit(str(error.__cause__ or "") or kind)) from None

        body = _parsed(text)
        if status == HTTPStatus.OK and (completion := _completion(body)):
            return completion
        if status == HTTPStatus.OK and not (_at(body, "error") or _at(body, "message")):
            raise Fault(Cause.GARBLED, "the reply is no chat completion")
        cause = cause_of(status, text)
        if cause is Cause.FILTERED and not isinstance(body, dict):
            # A network's filter answers with a web page. It blocks the host, and not this pair.
            cause = Cause.REFUSED
        message = _at(body, "error", "message") or _at(body, "error") or _at(body, "message")
        # A complaint about a key tends to show its first and last letters.
        said = "" if cause is Cause.KEY else self.fit(str(message or text))
        raise Fault(cause, f"HTTP {status}: {said}".rstrip(": ."), retry_after(headers))

    async def _set_headers(self, request: Any) -> None:
        request.headers.clear()
        request.headers.update(
            {
                "Host": request.url.netloc.decode(),
                "Content-Length": str(len(request.content)),
                "Content-Type": "application/json",
                "Accept": "application/json",
                "User-Agent": "a3cnp",
            }
        )
        if self._key:
            request.headers["Authorization"] = f"Bearer {self._key}"

    def fit(self, said: str) -> str:
        """A server's words, fit to show: one short line, without the key."""
        if self._key:
            said = said.replace(self._key, "[the key]")
            said = said.replace(json.dumps(self._key)[1:-1].replace("/", "\\/"), "[the key]")
        words = "".join(char if char.isprintable() else " " for char in said).split()
        return " ".join(words)[:_SHOWN_CHARACTERS]


def _is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback or address.is_unspecified


def _parsed(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _at(value: Any, *path: str | int) -> Any:
    """What lies at a path in JSON of any shape, or None."""
    try:
        for step in path:
            value = value[step]
    except (LookupError, TypeError):
        return None
    return value


def _completion(body: object) -> Completion | None:
    usage = _usage(_at(body, "usage"))
    if not isinstance(_at(body, "choices", 0), dict) and usage is None:
        return None
    content = _at(body, "choices", 0, "message", "content")
    if isinstance(content, list):
        content = "".join(str(_at(it, "text")) for it in content if _at(it, "type") == "text")
    served_by = _at(body, "model")
    return Completion(
        text=content if isinstance(content, str) else "",
        cut_short=_at(body, "choices", 0, "finish_reason") == "length",
        usage=usage,
        served_by=served_by if isinstance(served_by, str) else None,
    )


def _usage(usage: object) -> Usage | None:
    """The tokens that a server reports. Some fill in zeros or -1, which is no report."""
    sent, written, total = (_at(usage, f"{it}_tokens") for it in ("prompt", "completion", "total"))
    if not (isinstance(sent, int) and isinstance(written, int) and sent > 0 and written >= 0):
        return None
    # Some hosts count a model's thinking in the total alone, and charge for it as output.
    return Usage(sent, max(written, total - sent) if isinstance(total, int) else written)
