"""Whether each site stands once, with a name and with a count of its own."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, islice

from equirelief.tables.reading import cells
from equirelief.tables.reading.columns import counts as count_columns
from equirelief.tables.reading.columns.amounts import count_scale
from equirelief.tables.reading.columns.name_columns import text_columns
from equirelief.tables.reading.columns.rounds import signs_of_return, time_columns, unlikeness
from equirelief.tables.reading.doubts.tally import COLUMNS_TRIED, TRIED, Tally, grouped, some
from equirelief.tables.reading.formats.hidden_rows import Runs
from equirelief_schemas.plan import Notice

#: A count that several sites share is doubted from this size.
_SMALLEST_SHARED = 200


class SiteDoubts(Tally):
    def sparse_count(self) -> Iterator[Notice]:
        """Is the count filled in most rows?"""
        blank = [
            k for k in self.of_kind("unusable") if self.reading.skipped[k].reason == "no count"
        ]
        rows = [*self.districts, *self.of_kind("unusable")]
        if 3 * len(blank) < len(rows) or len(blank) < 2:
            return
        said = (
            f"'{self.header}' is filled in only {len(rows) - len(blank):,} of {len(rows):,} rows."
        )
        if not self.options.beneficiaries:
            count_columns.ask_if_another_is_fuller(said, self.layout, self.used, blank[:2000])
        if 2 * len(blank) >= len(rows):
            yield Notice(code="count_sparse", message=f"{said} Check that it is the right column.")

    def fractions(self) -> Iterator[Notice]:
        """Are the people whole? A model's estimates have many decimals, and thousands a few."""
        counts = [self.counts[k] for k in islice(self.districts, TRIED) if self.counts[k]]
        broken = [count for count in counts if count % 1 and round(count, 3) == count < 1000]
        is_worked_out = self.options.household_size or count_scale(self.header) > 1.0
        if len(broken) > max(2.0, len(counts) / 3) and not is_worked_out:
            message = (
                f"'{self.header}' has fractions of people, such as {broken[0]:g}, and was read as "
                "it stands. If it is in thousands or millions, write that word in the header."
            )
            yield Notice(code="unit_unclear", message=message)

    def rows_above_the_header(self) -> Iterator[Notice]:
        """Is the whole column accounted for? A row of data may have been taken for the header."""
        column, width = self.reading.chosen.count_parts[0], len(self.layout.headers)
        full = [r for r in self.layout.above if column < len(r) and sum(map(bool, r)) > 0.7 * width]
        above = [count for row in full if (count := cells.roughly(row[column]))]
        own = cells.roughly(self.header) or 0.0
        if (own and not 1950 < own < 2100) or (len(above) > 1 and self.options.header_row is None):
            message = (
                f"Row {self.layout.header_row} was taken for the header, but up to there the "
                f"column of people has numbers too, {sum(above) + own:,.0f} in all. If those "
                "rows are sites, put a header above them."
            )
            yield Notice(code="header_unclear", message=message)

    def repeated_sites(self) -> Iterator[Notice]:
        """Do names or places repeat, or does any other text, with a date beside it?"""
        groups, advice = self.reading.repeated, "Set 'repeats' if these are the same sites"
        if not groups and self.options.repeats is None:
            column, groups = self._returns_in_another_column()
            advice = f"If '{column}' names the sites, set it as 'name' and as 'id'"
        groups = [
            own for rows in groups if len(own := [k for k in rows if k in self.districts]) > 1
        ]
        if not groups:
            return
        concerned = [self.districts[k] for rows in groups for k in rows]
        twice = sum(self.people(rows) - max(self.counts[k] for k in rows) for rows in groups)
        firsts = (self.districts[rows[0]] for rows in groups)
        names = list(dict.fromkeys(district.name or district.id for district in firsts))
        risk = f", so {twice:,.0f} of the {self.total:,.0f} people may be counted twice"
        message = (
            f"{len(groups):,} sites stand on several rows. Each row was kept as a district"
            f"{risk * bool(twice)}. {advice}: {some(names)}."
        )
        yield Notice(code="sites_repeated", message=message, districts=[d.id for d in concerned])

    def _returns_in_another_column(self) -> tuple[str, list[list[int]]]:
        rows, name = list(self.districts)[:TRIED], self.reading.chosen.fields.get("name")
        for index in text_columns(self.layout, self.used - {name})[:COLUMNS_TRIED]:
            sites = dict(zip(rows, self.typed(index, rows), strict=True))
            if signs_of_return(self.layout, {*self.used, index}, sites, self.counts) > 1:
                return self.layout.headers[index], list(grouped(rows, self.typed(index, rows)))
        return "", []

    def rounds_in_step(self) -> Iterator[Notice]:
        """Does each date have as many rows, with like counts in like order, under any names?"""
        rows = list(self.districts)
        if len(rows) > TRIED or self.reading.repeated or self.options.repeats:
            return
        for index in time_columns(self.layout, self.used):
            rounds = list(grouped(rows, self.typed(index, rows)))
            if len(rounds) < 2 or len(sizes := set(map(len, rounds))) > 1 or min(sizes) < 5:
                continue
            places = [place for own in rounds for place in range(1, len(own) + 1)]
            if unlikeness(places, [self.counts[k] for own in rounds for k in own]) < 0.1:
                header, last = self.layout.headers[index], rounds[-1]
                value = cells.text(self.typed(index, last)[0])
                message = (
                    f"Each '{header}' has {len(last):,} rows with about the same counts, so they "
                    f"may be the same sites. For {self.people(last):,.0f} people and not "
                    f"{self.total:,.0f}, set 'where' to '{header}={value}'."
                )
                yield Notice(code="sites_repeated", message=message)
                return

    def shared_counts(self) -> Iterator[Notice]:
        """Does each site have a count of its own, or that of the table or of its area?"""
        rows = [k for k in list(self.districts)[:TRIED] if self.counts[k]]
        counts = [self.counts[k] for k in rows]
        if count_columns.is_constant(counts):
            message = "Every district has the same count. Check that it is their own."
            yield Notice(code="count_constant", message=message)
        elif len(counts) - len(set(counts)) >= max(3.0, len(counts) / 3):
            for header, texts in self.reading.labels.items():
                pairs = {(texts[k], self.counts[k]) for k in rows}
                if len(pairs) == len(dict(pairs)) and max(counts) >= _SMALLEST_SHARED:
                    message = (
                        f"'{self.header}' is the same for all sites of one '{header}'. If it is "
                        f"their total, they hold {sum(dict(pairs).values()):,.0f} people and not "
                        f"{sum(counts):,.0f}."
                    )
                    yield Notice(code="count_constant", message=message)
                    return
            yield from self._copied_counts(counts)

    def _copied_counts(self, counts: list[float]) -> Iterator[Notice]:
        """Round or small counts meet by chance, but stand together only if they are sorted."""
        runs = [count for count, _ in groupby(counts)]
        is_sorted = sorted(runs) in (runs, runs[::-1]) and not any(count % 100 for count in runs)
        are_runs = 3 * len(runs) <= len(counts) and min(runs) >= 1000 and not is_sorted
        exact = Counter(count for count in counts if count >= _SMALLEST_SHARED and count % 5)
        copies, size = exact.total() - len(exact), exact.total()
        by_chance = size**2 / min(exact, default=1.0)
        if (are_runs or copies >= max(3.0, size / 3, by_chance)) and not self.reading.repeated:
            message = (
                f"{len(counts) - len(set(counts)):,} rows have the very count of another. If they "
                f"are copies, or an area's total, the sites hold about {sum(set(counts)):,.0f} "
                f"people and not {sum(counts):,.0f}."
            )
            yield Notice(code="count_constant", message=message)

    def missing_names(self) -> Iterator[Notice]:
        """Are there names? Without any, neither a total nor a repeat can be told by eye."""
        is_named = self.reading.chosen.fields.keys() & {"id", "name"}
        if self.districts and not is_named and self.options.name is None:
            texts = text_columns(self.layout, self.used)
            texts.sort(key=lambda index: -len(set(self.layout.sample(index))))
            advice = "".join(
                f" If '{self.layout.headers[i]}' or another does, set 'name'." for i in texts[:1]
            )
            first = next(iter(self.districts.values())).id
            message = f"No column names the sites, so they go by their rows, as '{first}'.{advice}"
            yield Notice(code="no_names", message=message)

    def hidden_rows(self, hidden: Runs) -> Iterator[Notice]:
        """Does the workbook show its reader other rows than were read?"""
        first, size = self.layout.first_row, len(self.counts)
        unseen = {
            k
            for run in hidden
            for k in range(max(run.start - first, 0), min(run.stop - first, size))
        }
        if not (rows := sorted(unseen & self.districts.keys())):
            return
        shown = [k for k in self.districts if k not in unseen]
        message = (
            f"The workbook hides {len(rows):,} of these rows, by its filter or by hand. They were "
            f"read too, with {self.people(rows):,.0f} people; the {len(shown):,} that it shows "
            f"hold {self.people(shown):,.0f}. To read only some rows, set 'where'"
        )
        for header, texts in self.reading.labels.items():
            values = Counter(texts[k] for k in shown)
            if 0 < len(values) <= 10 and not any(texts[k] in values for k in rows):
                message += f" to '{header}={'|'.join(values)}'"
                break
        ids = [self.districts[k].id for k in rows]
        yield Notice(code="rows_hidden", message=f"{message}.", districts=ids)
