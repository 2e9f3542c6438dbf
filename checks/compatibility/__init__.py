"""What the last release offered must still work. docs/contributing.md states the promise.

Each comparison takes the released thing and the current one, and returns one sentence a break.
``--release TAG`` compares with another release. These are breaks:

Python names
    A name is removed or becomes another kind of thing, or a class loses a base class. The value of
    a constant, a type alias or a default may change, and type annotations are not compared. A name
    that is imported only under ``if TYPE_CHECKING`` is present if ``__getattr__`` supplies it.
    Version 0.1.0 promised each name in a module's ``__all__`` or, without one, each name defined
    there with no leading underscore.
Python parameters
    One is removed, renamed, moved or newly required. The fields of dataclasses, named tuples and
    request models count too.
Commands
    A sub-command or a flag is gone from ``--help``.
Operations
    A path, method, operation id, schema name, parameter, status, media type or response header is
    removed.
Requests
    A property, an enum value or an accepted type is removed. A field, a parameter or the body is
    newly required. A bound is tightened, or a pattern or format is imposed.
Responses
    A property is removed, is no longer required, may now be null, or changes its type or format.

A union is compared member by member, and each released member needs a counterpart. An object with
a field such as ``kind`` may become a union with one member for each value of that field, and one
that was free-form may be given a shape. A change under a keyword that the check does not
understand, such as ``allOf`` or ``not``, is reported as a break.
"""
