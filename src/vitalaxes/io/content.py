"""The bytes of a user's file, without any gzip."""

import gzip
import zlib
from pathlib import Path

from vitalaxes.errors import InputError

MOST_BYTES = 300_000_000


def read_content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = b""
            if small := path.stat().st_size <= MOST_BYTES:
                stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
                content = stream.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or f'damaged or cut short ({error})'}") from None
    if not small or len(content) > MOST_BYTES:
        raise InputError(f"{path}: larger than the limit of {MOST_BYTES // 10**6} MB; keep only the columns needed")
    return content
