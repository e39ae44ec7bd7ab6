"""Asking for a password. It is never an argument, which others could see."""

import codecs
import getpass
import io
import sys

from rdt.errors import RefusedError

_MOST_BYTES = 1000


def _piped_line() -> str:
    """A browser sends a password as UTF-8, but Windows would read a pipe in its own code page."""
    if not isinstance(sys.stdin, io.TextIOWrapper):
        return sys.stdin.readline(_MOST_BYTES) if sys.stdin else ""
    line: bytes = sys.stdin.buffer.readline(_MOST_BYTES)
    if line.startswith(codecs.BOM_UTF16_LE):  # as Windows PowerShell saves a file
        return (line + bytes(sys.stdin.buffer.read(_MOST_BYTES))).decode("utf-16", "replace").partition("\n")[0]
    try:
        return line.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise RefusedError(
            "The password that was piped in is not UTF-8. Save it so, or type it in a terminal."
        ) from None


def ask(*, twice: bool = False) -> str:
    """From the terminal, unseen; or the first line of standard input."""
    if sys.stdin is None or not sys.stdin.isatty():
        if not (line := _piped_line().rstrip("\r\n")):
            raise RefusedError("A password is needed. Run this in a terminal, or pipe the password in.")
        return line
    password = getpass.getpass()
    if twice and getpass.getpass("The same again: ") != password:
        raise RefusedError("The two passwords differ. Try again.")
    return password
