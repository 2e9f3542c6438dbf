"""Good requests with one value changed, which get further than a generator's random ones."""

#: Each has the type of some field, and is hard on whatever counts, divides or looks it up.
NUMBERS = [0, -1, 7, 10**6, 2**63, 10**400, 5e-324, 1e-300, 1e300, 1.7e308]
TEXTS = ["", "elsewhere", "0001-01-01", "1900-01-01", "9997-12-31", "9999-12-31", "24:00"]


def places(value, most=None):
    """The path to every part of a JSON value. Of a list, only the first ``most`` items count."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value))[:most]:
            yield (key,)
            yield from ((key, *rest) for rest in places(value[key], most))


def changed(value, place, new):
    """A copy with ``new`` at that path."""
    if not place:
        return new
    copy = value.copy()
    copy[place[0]] = changed(value[place[0]], place[1:], new)
    return copy


def mutations(body):
    """Pairs of a path and a value for it."""
    for place in places(body, most=1):
        old = body
        for key in place:
            old = old[key]
        yield place, None
        if isinstance(old, list):
            yield from ((place, new) for new in ([], old[:1], old[::-1], old + old[:1]))
        elif isinstance(old, dict):
            yield place, {}
        elif isinstance(old, bool):
            yield place, not old
        else:
            others = [7, "elsewhere"] if old is None else TEXTS if type(old) is str else NUMBERS
            yield from ((place, new) for new in others)
