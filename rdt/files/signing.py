"""Ed25519 signatures on JSON statements, with a key that is kept outside the database."""

import base64
import json
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from rdt.errors import RefusedError

KeyFile = str | os.PathLike[str] | None
ALTERED = "It does not match its signature: it was altered."


def key_path(given: KeyFile) -> Path:
    """The file that was named, else RDT_KEY, else one among the user's settings."""
    if named := given or os.environ.get("RDT_KEY"):
        return Path(named)
    settings = os.environ.get("APPDATA" if sys.platform == "win32" else "XDG_CONFIG_HOME")
    return Path(settings or os.path.expanduser("~/.config"), "rdt", "signing-key.pem")  # noqa: PTH111 - never raises


def _spelled(key: Ed25519PublicKey) -> str:
    return key.public_bytes_raw().hex()


def _create(path: Path) -> None:
    key = Ed25519PrivateKey.generate()
    pem = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        try:
            file.write(pem)
            file.flush()
            os.fsync(file.fileno())
        except OSError:
            path.unlink()
            raise


def private_key(given: KeyFile) -> tuple[Ed25519PrivateKey, list[str]]:
    """The signing key, which is made on first use, and a caution if it just was."""
    path, cautions = key_path(given), []
    try:
        if not path.exists():
            _create(path)
            cautions.append(f"A new signing key was made in {path}. Keep it where the database's users cannot read it.")
        key = serialization.load_pem_private_key(path.read_bytes(), None)
    except OSError as error:
        raise RefusedError(
            f"The signing key {path} cannot be used: {error.strerror}. Name another with --key."
        ) from None
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise RefusedError(f"{path} is no Ed25519 key in PEM form without a password. Name another with --key.")
    return key, cautions


def own_public_key(given: KeyFile = None) -> str | None:
    """That of a signing key, by default this user's, if there is one."""
    with suppress(RefusedError, OSError):
        return _spelled(private_key(given)[0].public_key()) if key_path(given).exists() else None
    return None


def public_key(given: str | os.PathLike[str]) -> str:
    """A public key, given in hex, or as a file that holds it in hex or PEM form."""
    text = os.fspath(given).strip()
    with suppress(OSError, ValueError), Path(text).open(encoding="utf-8-sig") as file:
        text = file.read(1000).strip()
    with suppress(ValueError, UnsupportedAlgorithm):
        key = (
            serialization.load_pem_public_key(text.encode())
            if "-----" in text
            else Ed25519PublicKey.from_public_bytes(bytes.fromhex(text))
        )
        if isinstance(key, Ed25519PublicKey):
            return _spelled(key)
    raise RefusedError(
        "That is no public key. Give the 64 digits that `rdt audit checkpoint` printed, or a file that holds them."
    )


def _message(statement: Mapping[str, Any]) -> bytes:
    unsigned = {name: value for name, value in statement.items() if name != "signature"}
    return json.dumps(unsigned, sort_keys=True, separators=(",", ":")).encode()


def signed(statement: Mapping[str, Any], key: Ed25519PrivateKey) -> dict[str, Any]:
    """The statement with its `public_key`, and a `signature` over all the rest."""
    whole = {**statement, "public_key": _spelled(key.public_key())}
    return {**whole, "signature": base64.b64encode(key.sign(_message(whole))).decode()}


def is_intact(statement: Mapping[str, Any]) -> bool:
    """Whether it is as the holder of the key that it names signed it."""
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(statement["public_key"]))
        key.verify(base64.b64decode(statement["signature"], validate=True), _message(statement))
    except (InvalidSignature, ValueError, TypeError, KeyError):
        return False
    return True
