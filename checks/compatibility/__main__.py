"""``python -m checks.compatibility``: exits with 1 on a break, and with 2 if it cannot compare."""

import argparse
import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from checks.compatibility import names, openapi, runtime
from checks.compatibility.release import (
    DESCRIPTION,
    ROOT,
    CannotCompareError,
    extract,
    last_release,
)


def all_breaks(released: Path, current: Path) -> list[str]:
    """Every break between two source trees."""
    descriptions = [json.loads((tree / DESCRIPTION).read_bytes()) for tree in (released, current)]
    return [
        *names.breaks(names.load(released), names.load(current)),
        *runtime.breaks(runtime.load(released), runtime.load(current)),
        *openapi.breaks(*descriptions),
    ]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m checks.compatibility",
        description="Check that what a release offered still works.",
    )
    parser.add_argument("--release", default=last_release(), help="a commit or tag (%(default)s)")
    parser.add_argument("--tree", type=Path, default=ROOT, help="the source tree to check")
    arguments = parser.parse_args(argv)
    try:
        with tempfile.TemporaryDirectory() as folder:
            extract(arguments.release, Path(folder))
            found = all_breaks(Path(folder), arguments.tree.resolve())
    except CannotCompareError as error:
        print(error, file=sys.stderr)
        return 2
    if found:
        print(f"Not compatible with the release {arguments.release}:", *found, sep="\n  ")
        return 1
    print(f"Compatible with the release {arguments.release}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
