"""Writing a file whole or not at all."""

import os
import uuid
from pathlib import Path

from symnest.model.errors import InputError


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target, then rename, so that a failure leaves the old file as it was."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {path}: it is not a regular file. Give a file name.")
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        try:
            draft.write_bytes(content)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
