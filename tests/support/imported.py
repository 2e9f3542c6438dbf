"""All that a server and its solver processes import. Lazy servers are forked from here."""

from equirelief.runtime.memory import starting_up

with starting_up():
    import pytest  # noqa: F401  Each fork imports its parent's main module.
    import uvicorn  # noqa: F401

    import equirelief.api.app
    import equirelief.cli  # noqa: F401
    from equirelief.runtime.solver_process import load_solvers

    load_solvers()
