"""``python -m equirelief`` is the ``equirelief`` command."""

from equirelief.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
