"""Asking for a password. It is never an argument, which others could see."""

import getpass
import sys

from rdt.errors import RefusedError


def ask(*, twice: bool = False) -> str:
    """From the terminal, unseen; or the first line of standard input."""
    if sys.stdin is None or not sys.stdin.isatty():
        if not (line := sys.stdin.readline(1000).rstrip("\r\n") if sys.stdin else ""):
            raise RefusedError("A password is needed. Run this in a terminal, or pipe the password in.")
        return line
    password = getpass.getpass()
    if twice and getpass.getpass("The same again: ") != password:
        raise RefusedError("The two passwords differ. Try again.")
    return password
