"""A command's road file."""

from pathlib import Path

from equirelief.cli.terminal import Terminal
from equirelief.roads.local import open_network
from equirelief.roads.network import Network
from equirelief.runtime.limits import Limits


def read_roads(path: Path | str, terminal: Terminal) -> Network:
    with terminal.busy("Reading the road file") as say:
        network = open_network(path, Limits.load(), say)
    about = network.about
    credit = f". {about.attribution}" if about.attribution else ""
    terminal.note(f"Read {about.km:,.0f} km of roads with {about.junctions:,} junctions{credit}")
    for warning in about.warnings:
        terminal.note(f"Warning: {warning}")
    return network
