"""Where a command writes its result."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from equirelief.cli.inputs import STANDARD_STREAM
from equirelief.errors import InvalidRequestError


def output_format(output: Path | None, formats: Sequence[str], inputs: Iterable[Path]) -> str:
    """The format that ``--output`` asks for. Refuses now what could not be written later."""
    if output is None or output == STANDARD_STREAM:
        return "json"
    format = output.suffix[1:].lower()
    if format not in formats:
        raise InvalidRequestError(f"--output must be - or end in one of: .{', .'.join(formats)}.")
    if output.exists() and any(_is_same_file(output, path) for path in inputs):
        raise InvalidRequestError("--output would overwrite the input file.")
    if not output.parent.is_dir():
        raise InvalidRequestError(f"--output: there is no folder {output.parent}.")
    if output.is_dir() or not os.access(output if output.exists() else output.parent, os.W_OK):
        raise InvalidRequestError(f"--output: {output} cannot be written.")
    return format


def _is_same_file(output: Path, source: Path) -> bool:
    try:
        found = os.fstat(0) if source == STANDARD_STREAM else source.stat()
    except OSError:  # Reading it will say why.
        return False
    return os.path.samestat(output.stat(), found)


@contextmanager
def quiet_standard_output() -> Iterator[None]:
    """Send to standard error what a compiled library prints, as HiGHS does on extreme numbers."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def write(output: Path, content: bytes) -> None:
    if output == STANDARD_STREAM:
        sys.stdout.buffer.write(content + b"\n")
        sys.stdout.buffer.flush()
    else:
        output.write_bytes(content)
