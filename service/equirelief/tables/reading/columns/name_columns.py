"""Which columns name the districts and identify them.

They label a plan without changing it, so the likeliest is taken without asking.
"""

import re
from collections import Counter
from collections.abc import Collection

from equirelief.tables.reading import cells
from equirelief.tables.reading.columns.headers import Sheet
from equirelief.tables.reading.columns.meanings import fields_named, fits
from equirelief.tables.reading.columns.rounds import signs_of_return, time_columns, unlikeness
from equirelief.tables.reading.columns.vocabulary import meanings, words

_LONGEST_NAME = 60
_TRIED, _COLUMNS_TRIED = 20_000, 20
_FLAGS = {"yes", "no", "true", "false", "oui", "non", "si", "sim", "nao", "y", "n"}


def choose_name(sheet: Sheet, taken: Collection[int], id_column: int | None) -> int | None:
    """Text that is nearly unique and of the finest level, and neither an origin nor a remark."""
    variety = {index: _variety(sheet, index) for index in text_columns(sheet, taken)}
    finest = max(variety.values(), default=0.0)
    named = [i for i, v in variety.items() if v and fits("name", sheet.headers[i], sheet.tags[i])]
    # A wider area repeats. So does a site that stands in several rounds, but then nothing is finer.
    likely = [
        i for i in named if variety[i] > 0.5 or (variety[i] == finest and not _is_wider(sheet, i))
    ]
    if not likely and (id_column is None or _holds_codes(sheet, id_column)):
        unique = [i for i, v in variety.items() if _is_unique(sheet, i, v)]
        # Levels stand side by side, from wide to fine. Codes name a site only if nothing else does.
        unique = [i for i in unique if not _holds_codes(sheet, i)] or unique * (id_column is None)
        likely = [i for i in unique if i + 1 not in unique or variety[i + 1] <= variety[i]][:1]

    def preference(index: int) -> float:
        header = sheet.headers[index]
        is_plain, is_label = len(words(header)) == 1, "label" in meanings(header)
        level = re.search(r"adm\w*?(\d)", f"{header} {sheet.tags[index]}", re.IGNORECASE)
        fineness = 0.01 * (int(level[1]) if level else 6) - 0.35 * _is_wider(sheet, index)
        fineness -= 0.25 * ("district" in meanings(header) and "sub" not in words(header))
        return variety[index] + 0.1 * is_plain + 0.2 * is_label + fineness

    best = max(likely, key=preference, default=None)
    if best is not None and meanings(sheet.headers[best]) & {"district", "wider_place"}:
        # Levels run from wide to fine, and each country has its own word for the finest.
        is_finer = variety.get(best + 1, 0.0) > variety[best] + 0.1
        return best + (is_finer and not meanings(sheet.headers[best + 1]))
    return best


def name_of_returns(
    sheet: Sheet, chosen: dict[str, int], taken: Collection[int], name: int | None
) -> int | None:
    """In place of ``name``, any text that repeats as sites do in a table of several rounds.

    The surer the header of ``name`` is, the more signs that takes.
    """
    said = meanings(sheet.headers[name]) if name is not None else frozenset()
    if "place" in said:
        return name
    if name is None:
        is_mapped = (
            "latitude" in chosen
            and len(set(sheet.sample(chosen["latitude"]))) > 0.9 * sheet.sampled_rows
        )
        needed = 1 + is_mapped
    else:
        is_unique = _variety(sheet, name) >= 0.8
        needed = 1 + (is_unique and not _holds_codes(sheet, name)) + (is_unique and "label" in said)
    if needed > 2:
        return name
    counts = list(map(cells.roughly, sheet.column(chosen["beneficiaries"], _TRIED)))
    returning = {}
    for index in text_columns(sheet, taken)[:_COLUMNS_TRIED]:
        own = meanings(sheet.headers[index])
        sites = dict(enumerate(map(cells.text, sheet.column(index, _TRIED))))
        signs = signs_of_return(sheet, {*taken, index}, sites, counts)
        is_of_sites = name is not None and not said and "place" in own and "district" not in own
        if signs >= (1 if is_of_sites else needed):
            is_a_place = bool(own & {"place", "wider_place"})
            returning[index] = unlikeness(list(sites.values()), counts) / (1 + is_a_place) / signs
    if name is None and not returning and "latitude" not in chosen:
        return _column_of_blocks(sheet, taken)
    return min(returning, key=returning.__getitem__, default=name)


def _column_of_blocks(sheet: Sheet, taken: Collection[int]) -> int | None:
    """The most varied text, if each value has as many rows: one for each phase and period, say."""
    index = max(text_columns(sheet, taken), key=lambda i: _variety(sheet, i), default=None)
    # The sample may end within the last block.
    sizes = [] if index is None else list(Counter(sheet.sample(index)).values())[:-1]
    return index if len(sizes) > 3 and min(sizes) == max(sizes) > 1 else None


def text_columns(sheet: Sheet, taken: Collection[int]) -> list[int]:
    """Those that could name the sites."""
    times = [i for i in time_columns(sheet, taken) if not fits("name", sheet.headers[i])]
    return [
        index
        for index, header in enumerate(sheet.headers)
        if index not in (*taken, *times)
        and "id" not in meanings(header)
        and _is_about_the_site(sheet, index)
        and _variety(sheet, index)
    ]


def _is_unique(sheet: Sheet, index: int, variety: float) -> bool:
    """But for blanks and for one text, which rows of totals may share."""
    texts = Counter(map(cells.text, sheet.sample(index)))
    repeats = texts.total() - max(texts.values()) - (len(texts) - 1)
    is_varied = variety >= 0.8 or (variety > 0.55 and repeats <= 0.05 * len(texts))
    return is_varied and not fields_named(sheet.headers[index])


def is_flag(text: str) -> bool:
    return text.casefold() in _FLAGS


def _holds_codes(sheet: Sheet, index: int) -> bool:
    """As "ZZ11", "R-0042" and "7" are, and "Camp 4" is not."""
    texts = [cells.text(cell) for cell in sheet.sample(index)[:50]]
    return 2 * sum(" " not in text and any(map(str.isdigit, text)) for text in texts) > len(texts)


def choose_id(sheet: Sheet, taken: Collection[int], sites: int | None = None) -> int | None:
    """A code that tells the sites apart, and an official one where there is a choice.

    ``sites`` is their number in the sample, where that is known to be below the rows'.
    """
    coded = [
        index
        for index, header in enumerate(sheet.headers)
        if index not in taken
        and fits("id", header, sheet.tags[index])
        and _is_about_the_site(sheet, index)
    ]
    variety = {
        i: len(set(map(cells.text, sheet.sample(i)))) / (sites or sheet.sampled_rows) for i in coded
    }

    def preference(index: int) -> float:
        said, is_plain = meanings(sheet.headers[index]), len(words(sheet.headers[index])) == 1
        standing = (
            0.12 * ("official" in said) - 0.12 * ("serial" in said) - 0.3 * ("wider_place" in said)
        )
        return 2.0 * min(variety[index], 1.0) + 0.1 * is_plain + standing

    return max((index for index in coded if variety[index] > 0.5), key=preference, default=None)


def _is_about_the_site(sheet: Sheet, index: int) -> bool:
    said = meanings(sheet.headers[index])
    return (
        not said & {"origin", "not_a_name", "category", "person", "remark"}
        and "+origin" not in sheet.tags[index]
    )


def _is_wider(sheet: Sheet, index: int) -> bool:
    return "wider_place" in meanings(sheet.headers[index])


def _variety(sheet: Sheet, index: int) -> float:
    """Distinct names per row. Numbers, codes, flags and sentences are none."""
    texts = {cell.strip() for cell in sheet.sample(index) if type(cell) is str}
    names = [
        text
        for text in texts
        if sum(map(str.isalpha, text)) > sum(map(str.isdigit, text)) / 3
        and len(text) <= _LONGEST_NAME
        and not is_flag(text)
    ]
    return len(names) / sheet.sampled_rows
