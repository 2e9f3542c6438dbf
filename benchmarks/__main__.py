"""``python -m benchmarks [NAME ...]`` prints a table for each benchmark, and fails on a miss."""

import importlib
import sys
from pathlib import Path


def main() -> int:
    known = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"No benchmark named {', '.join(unknown)}. Choose from: {', '.join(known)}.")
    missed = 0
    for name in sys.argv[1:] or known:
        print(f"\n## {name}\n\n| measurement | result | target |\n|---|---|---|")
        for figure in importlib.import_module(f"benchmarks.bench_{name}").run():
            print(figure, flush=True)
            missed += not figure.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
