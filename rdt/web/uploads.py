"""Files that callers send."""

import hashlib
import io
import json
from typing import Any

from starlette.datastructures import UploadFile

from rdt.services.output.files import Source, read_source


def uploaded(upload: UploadFile) -> Source:
    """Its name and bytes. A service gets a file in no other form, so a caller can never name one on the server."""
    stream = io.BytesIO(upload.file.read())
    stream.name = (upload.filename or "").replace("\\", "/")
    return read_source(stream)


def digest_of(*request: Any) -> str:
    """What tells one request from another, with the bytes of any file in it."""
    text = json.dumps(
        request, sort_keys=True, default=lambda file: [file.name, hashlib.sha256(file.content).hexdigest()]
    )
    return hashlib.sha256(text.encode()).hexdigest()
