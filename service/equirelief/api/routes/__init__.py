"""Thin routes: each hands its body to a function that runs in the pool."""
