"""The ``equirelief`` command.

Each module registers its commands and imports the heavy parts only when one runs, which keeps
``--help`` instant.
"""

import argparse
import atexit
import gc
import sys
from collections.abc import Sequence

from equirelief import __version__
from equirelief.cli import plan, reproduce, roads, serve, verify
from equirelief.cli.streams import print_any_letter


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    print_any_letter()
    parser = argparse.ArgumentParser(
        prog="equirelief",
        description="Plan relief visits so that deprivation is low and fairly shared.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (serve, plan, roads, verify, reproduce):
        module.register(commands)
    arguments = parser.parse_args(argv)
    if argv is None and "stays" not in arguments:  # The process is ours, and will soon end.
        gc.set_threshold(100_000)  # Collecting among the imports takes a quarter of a second,
        atexit.register(gc.freeze)  # and as long again on the way out.

    from equirelief.errors import EquiReliefError

    try:
        arguments.run(arguments)
    except (EquiReliefError, OSError) as error:
        print("equirelief:", *str(error).split(), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
