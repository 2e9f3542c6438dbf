"""Counts that treat everyone alike, and cutting counts down until they are affordable."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from equirelief.model.arrays import FloatArray, IntArray
from equirelief.solvers.calendar.horizon import Horizon

_SEVERITY_QUANTILES = (0.0, 0.25, 0.5, 0.75, 1.0)


def equal_counts(horizon: Horizon) -> Iterator[IntArray]:
    """Affordable counts that bring every district near one level of deprivation, best first.

    Without severities or intervals these are the same count for all. The second is the first level
    that is too dear, with a visit less where it matters least.
    """
    levels = _shared_levels(horizon)
    first = bisect_left(levels, True, key=lambda level: horizon.affords(_nearest(horizon, level)))
    yield _nearest(horizon, levels[first]) if first < len(levels) else horizon.fewest
    if first:
        yield trimmed(horizon, _nearest(horizon, levels[first - 1]))
    for level in levels[first + 1 :]:
        yield _nearest(horizon, level)


def trimmed(horizon: Horizon, counts: IntArray) -> IntArray:
    """Drop the visits that are worth least for what they use, until every limit is kept."""
    counts, weight = counts.copy(), horizon.problem.share * horizon.severity
    while (excess := horizon.use(counts) - horizon.capacity).max() > 0.0:
        limit = int((excess / horizon.capacity).argmax())
        usage = horizon.usage[limit]
        able = np.flatnonzero((counts > horizon.fewest) & (usage > 0.0))
        if not able.size:
            return horizon.fewest
        loss = weight[able] * (horizon.level[counts[able] - 1] - horizon.level[counts[able]])
        able = able[np.argsort(loss / usage[able], kind="stable")]
        counts[able[: np.searchsorted(usage[able].cumsum(), excess[limit]) + 1]] -= 1
    return counts


def _shared_levels(horizon: Horizon) -> list[float]:
    """The levels of deprivation that some typical districts can reach exactly, ascending."""
    severity = horizon.severity[horizon.problem.share > 0.0]
    typical = np.quantile(severity, _SEVERITY_QUANTILES, method="nearest")
    levels: FloatArray = np.unique(np.outer(typical, horizon.level))
    return list(levels[np.isfinite(levels)].tolist())


def _nearest(horizon: Horizon, level: float) -> IntArray:
    """The count that brings each district nearest to a level; the lower count in a tie."""
    falling = np.minimum.accumulate(horizon.level)
    halfway = falling[:-1] / 2.0 + falling[1:] / 2.0
    counts = np.searchsorted(-halfway, -level / horizon.severity)
    return np.asarray(counts.clip(horizon.fewest, horizon.most))
