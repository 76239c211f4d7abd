"""Download one file: whole and with the right checksum, or not at all."""

import hashlib
import queue
import threading
import time
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

from threshreg._core.files import atomic_path

TRIES = 3
PAUSE_SECONDS = 0.5  # before the second try; doubled for each later one
SILENCE_SECONDS = 5.0
TOTAL_SECONDS = 300.0
MAX_BYTES = 256 * 2**20


class _Fault(Exception):
    """One try failed, and the next may not."""


class _Unreachable(_Fault):
    """No connection was made, as on a machine with no network, so another try is pointless."""


def download(url: str, sha256: str, target: Path) -> list[str]:
    """Return what went wrong on each failed try. The target is written only on success."""
    faults = []
    for attempt in range(TRIES):
        if attempt:
            time.sleep(PAUSE_SECONDS * 2 ** (attempt - 1))
        try:
            content = _verified(url, sha256)
        except _Fault as fault:
            faults.append(f"download of {target.name}, try {attempt + 1}: {fault}")
            if isinstance(fault, _Unreachable):
                break
        else:
            with atomic_path(target) as scratch:
                scratch.write_bytes(content)
            break
    return faults


def _verified(url: str, sha256: str) -> bytes:
    try:
        with _open(url) as response:
            content = _body(response)
    except HTTPError as error:
        error.close()
        raise _Fault(f"the server answered {error.code} {error.reason}") from error
    except URLError as error:
        dropped = isinstance(error.reason, ConnectionResetError | BrokenPipeError)
        raise (_Fault if dropped else _Unreachable)(f"no connection ({error.reason})") from error
    except TimeoutError as error:
        raise _Fault(f"stalled for {SILENCE_SECONDS:g} s") from error
    except (OSError, HTTPException) as error:
        raise _Fault(f"broke off ({error})") from error
    found = hashlib.sha256(content).hexdigest()
    if found != sha256:
        page = content.lstrip()[:15].lower().startswith((b"<!doctype html", b"<html"))
        raise _Fault("got a web page instead" if page else f"wrong checksum {found}")
    return content


def _open(url: str) -> HTTPResponse:
    """Connect in a thread: a socket's time-out bounds neither name look-up nor many addresses."""
    outcome: queue.SimpleQueue[HTTPResponse | Exception] = queue.SimpleQueue()

    def connect() -> None:
        try:
            outcome.put(urlopen(url, timeout=SILENCE_SECONDS))
        except Exception as error:
            outcome.put(error)

    threading.Thread(target=connect, daemon=True).start()
    try:
        response = outcome.get(timeout=SILENCE_SECONDS + 2)
    except queue.Empty:
        raise _Unreachable("no connection (timed out)") from None
    if isinstance(response, Exception):
        raise response
    return response


def _body(response: HTTPResponse) -> bytes:
    content, deadline = bytearray(), time.monotonic() + TOTAL_SECONDS
    while block := response.read1(2**16):
        content += block
        if time.monotonic() > deadline:
            raise _Fault(f"not finished after {TOTAL_SECONDS:g} s")
        if len(content) > MAX_BYTES:
            raise _Fault(f"larger than {MAX_BYTES:,} bytes")
    if response.length:  # what the server promised and did not send
        raise _Fault(f"broke off after {len(content):,} bytes")
    return bytes(content)
