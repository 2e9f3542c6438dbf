"""The last stage: it doubts what was read, whatever chose it.

Headers can mislead in more ways than a list of words can cover, so these checks go by the numbers
alone. Each doubt becomes a question or a warning, with its figures.
"""

from collections.abc import Iterator

from equirelief.tables.reading.doubts.sites import SiteDoubts
from equirelief.tables.reading.doubts.totals import TotalDoubts
from equirelief.tables.reading.formats.hidden_rows import Runs
from equirelief.tables.reading.rows.district_rows import Reading
from equirelief_schemas.imports import ImportOptions
from equirelief_schemas.plan import Notice


def doubts(reading: Reading, options: ImportOptions, hidden: Runs) -> Iterator[Notice]:
    sites, totals = SiteDoubts(reading, options), TotalDoubts(reading, options)
    yield from sites.sparse_count()
    yield from totals.kept_totals()
    yield from sites.fractions()
    yield from totals.skipped_totals()
    yield from sites.rows_above_the_header()
    yield from sites.repeated_sites()
    yield from sites.rounds_in_step()
    yield from sites.shared_counts()
    yield from sites.missing_names()
    yield from sites.hidden_rows(hidden)
