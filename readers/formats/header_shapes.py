"""Headers that are not one plain row: pandas' several levels, and R's, which is one short."""

from collections.abc import Iterable
from itertools import accumulate

from bandits.readers.formats.samples import Sample
from bandits.readers.formats.stored_tables import joined_levels
from bandits.readers.numerals import is_number, is_whole
from bandits.readers.words import CLOCK, COUNTER, UNIT, is_word, key


def levels(sample: Sample, position: int) -> tuple[int, int, list[tuple[str, tuple[str, ...]]]]:
    """The first and last rows of the header that has this row, and each column's names.

    ,kept,kept          an upper level
    ,count,mean         a lower level
    version,,           the name of the index
    """
    for top in (position, position - 1, position - 2):
        if top < 0 or top + 2 >= len(sample.rows):
            continue
        (row, upper), (next_row, lower), (_, third) = sample.rows[top : top + 3]
        index = _index_names(third) if len(upper) == len(lower) == len(third) else []
        if next_row != row + 1 or top + 1 + bool(index) < position:
            continue
        if _are_levels(sample, upper, lower, len(index)):
            # Of cells that were merged, all but the first are empty.
            groups: Iterable[str] = accumulate(upper, lambda left, cell: cell or left)
            parts = [
                [group, name] if name not in ("", own) else [own]
                for own, group, name in zip(upper, groups, lower, strict=True)
            ]
            parts[: len(index)] = [[name] for name in index]
            named = joined_levels([list(filter(None, each)) for each in parts])
            return top, top + 1 + bool(index), named
    return position, position, [(name, ()) for name in sample.rows[position][1]]


def _index_names(cells: list[str]) -> list[str]:
    filled = sum(map(bool, cells))
    names = cells[:filled]
    return names if filled < len(cells) and all(map(is_word, names)) else []


def _are_levels(sample: Sample, upper: list[str], lower: list[str], index: int) -> bool:
    if len(upper) != len(lower) or not any(upper[max(1, index) :]):
        return False
    if all(map(UNIT.fullmatch, lower)) or any(map(is_number, upper[1:] if index else upper)):
        return False
    grouped = len(set(upper) - {""}) < len(upper)
    if index:
        return all(lower[index:]) and (grouped or all(map(is_word, lower[index:])))
    over_numbers = [lower[at] for at in sample.numeric if at < len(lower) and lower[at]]
    if not over_numbers or not all(map(is_word, over_numbers)):
        return False
    repeats = len(set(filter(None, lower))) < sum(map(bool, lower))
    shares = len(set(filter(None, upper))) < sum(map(bool, upper))
    # A heading with nothing under it, or merged with that, spans both rows.
    blanks = next(at for at, cell in enumerate(lower) if cell)
    spans = bool(upper[blanks - 1]) if blanks else upper[0] == lower[0] and upper != lower
    return spans or repeats or shares


def is_short_header(sample: Sample, position: int) -> bool:
    cells = sample.rows[position][1]
    over_names = all(map(is_number, cells)) and is_word(sample.padded[-1][0])
    return (all(map(is_word, cells)) or over_names) and lacks_row_names(sample, position, cells)


def lacks_row_names(sample: Sample, position: int, names: list[str]) -> bool:
    """R's write.table gives the column of row names no heading, not even an empty one."""
    below = [cells for _, cells in sample.rows[position + 1 :]]
    if not below or any(len(cells) != len(names) + 1 or not cells[-1] for cells in below[:2]):
        return False
    heading = key(names[0])
    if sample.counts_rows(position + 1) and below[0][0] == "1":
        return not (heading in ("round", "step", "trial") and is_word(below[0][1]))
    firsts = [cells[0] for cells in below]
    if len(set(firsts)) < len(firsts) or any(is_number(c) and not is_whole(c) for c in firsts):
        return False
    if not heading or COUNTER.fullmatch(heading) or CLOCK.fullmatch(heading):
        return False
    # Under commas, one cell too many may be a decimal comma: a,0,5.
    split = sample.delimiter == "," and all(cells[-1].isdigit() for cells in below)
    return not (split and all(c[-2] == "0" and c[-1] != "0" for c in below))
