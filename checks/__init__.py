"""Checks on the repository itself. They are no part of the wheel."""
