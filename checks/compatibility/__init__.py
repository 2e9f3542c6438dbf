"""What the last release offered must still work. docs/contributing.md states the promise.

Each comparison takes the released thing and the current one, and returns one sentence a break.
"""
