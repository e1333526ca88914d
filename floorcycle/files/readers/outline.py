"""Which rows are summary tasks. One only spans others; as an activity it would count their work twice."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from floorcycle.files.programme.bounds import DEEPEST_OUTLINE
from floorcycle.files.programme.model import parents_by_level
from floorcycle.files.readers.extra_columns import AS_NOTE, Extra, take
from floorcycle.files.readers.findings import UnreadableError, listed
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.table_spec import NEED, fold
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.network import LinkGraph

Tree = dict[int, list[int]]  # a row's index, to those of all rows beneath it
SECTION = re.compile(r"\(?[一二三四五六七八九十]+[)、.]?")  # 一 above 1, 2, 3


class SheetOutline:
    """`lengths` are the rows' durations in days, where they can be read."""

    def __init__(
        self, table: Table, extras: list[Extra], network: LinkGraph, lengths: Sequence[Decimal | None]
    ) -> None:
        self._table, self._extras, self._lengths = table, extras, lengths
        self._ids = [cells.plain(cell) for cell in table.column("activity")]
        self._pairs = {(edge.link.predecessor, edge.successor) for edge in network.edges}
        self._linked = {name for pair in self._pairs for name in pair}

    def summaries(self, marked: set[int], is_complete: bool) -> Tree:
        """`marked` rows are known to be summaries. If that list `is_complete`, no others are looked for by signs."""
        stated = self._stated()
        codes = [_by_codes(extra.cells) for extra in take(self._extras, "wbs") if self._numbers_rows(extra)]
        signs = self._signs()
        found = dict(stated)
        for n in marked - found.keys():
            found[n] = next((tree[n] for tree in (*codes, *signs) if n in tree), [])
        if is_complete or stated:
            return found
        for tree in codes:
            found |= {top: rows for top, rows in tree.items() if self._may_span(top, rows)}
        for tree in signs if not found else ():
            for top, rows in tree.items():
                if not self._table.column("duration")[top]:
                    found[top] = rows
                elif self._seems_to_span(top, rows):
                    cause = f"seems to be the summary task of {listed((self._ids[n] for n in rows), 4)}"
                    cure = 'Add a column "Summary", and write Yes or No in this row'
                    self._table.fault(f"{cause}. {cure}", self._table.rows[top])
        return found

    def _stated(self) -> Tree:
        """From a column that can mean nothing else."""
        tree: Tree = {}
        for extra in take(self._extras, "outline_level", "outline_number", "parent"):
            if extra.role == "parent":
                tree |= self._by_parents(extra.cells)
            elif extra.role == "outline_number" or any(re.fullmatch(r"[\d.]+\.[1-9]\d*", c) for c in extra.filled):
                tree |= _by_codes(extra.cells)
            elif (levels := _levels(extra.cells, "indent" in fold(extra.heading))) is not None:
                tree |= _by_levels(levels)
            elif extra.filled:
                cause = f"must be a whole number in every row, to show the summary tasks. {AS_NOTE}"
                self._table.fault(cause, self._table.header_row, extra.heading)
        return tree

    def _signs(self) -> list[Tree]:
        """What may be an outline, or only a storey, a way of numbering or a way of typing."""
        # With gaps in it, the column is no outline, and may name the floors of some rows.
        levels = [_levels(extra.cells) for extra in take([e for e in self._extras if all(e.cells)], "level")]
        for column in map(self._table.column, ("name", "activity")):
            levels.append([cell.indent if isinstance(cell, cells.Indented) else 0 for cell in column])
        levels.append([0 if SECTION.fullmatch(name) else 1 for name in self._ids])
        numbered = _by_codes(self._ids) if any("." in name for name in self._ids) else {}
        return [numbered, *(_by_levels(each) for each in levels if each and len(set(each)) <= 8)]

    def _numbers_rows(self, wbs: Extra) -> bool:
        """Microsoft Project gives each row a WBS code of its own. Primavera gives that of the branch it lies in."""
        counts = Counter(cell for cell in wbs.cells if cell and not isinstance(cell, cells.Stored))
        is_primavera = fold(self._table.headings["activity"]) in ("activityid", "作业代码")
        is_numeric = all(re.fullmatch(r"[\d.]+", cell) for cell in wbs.filled)
        return max(counts.values(), default=1) == 1 and (is_numeric or not is_primavera)

    def _may_span(self, top: int, rows: list[int]) -> bool:
        """A summary is as long as its longest task, and none of its tasks waits for it."""
        length = self._lengths[top]
        is_short = length and length < max(self._lengths[n] or 0 for n in rows)
        return not is_short and not any((self._ids[top], self._ids[n]) in self._pairs for n in rows)

    def _seems_to_span(self, top: int, rows: list[int]) -> bool:
        needs = (column[top] for name, column in self._table.columns.items() if name.startswith(NEED))
        has_crew = any(not cells.is_blank(need) and need != "0" for need in needs)
        is_apart = self._ids[top] not in self._linked and bool(self._linked)
        is_likely = is_apart or (len(rows) > 1 and not has_crew)
        return bool(self._lengths[top]) and is_likely and self._may_span(top, rows)

    def _by_parents(self, parents: list[str]) -> Tree:
        names = {cells.plain(name): n for n, name in enumerate(self._table.column("name"))}
        index = {name: n for name, n in (names | {name: n for n, name in enumerate(self._ids)}).items() if name}
        above = [index.get(cells.plain(cell), index.get(cell.removesuffix(".0"))) for cell in parents]
        return _tree([None if top == n else top for n, top in enumerate(above)])


def _levels(column: list[str], blank_is_zero: bool = False) -> list[int] | None:
    found = [re.fullmatch(r"L?([0-9]{1,2})(\.0|级)?", cells.plain(cell) or "0" * blank_is_zero) for cell in column]
    return [int(each[1]) for each in found if each] if all(found) else None


def _by_levels(levels: list[int]) -> Tree:
    return _tree(list(parents_by_level(levels)))


def _by_codes(column: list[str]) -> Tree:
    """1.2 lies under the last 1 or 1.0 above it, and everything under a 0 in the first row."""
    codes = [re.sub(r"(\.0)*\.?$", "", cells.plain(cell)) for cell in column]
    root = 0 if codes[:1] == ["0"] else None
    index: dict[str, int] = {}
    above = []
    for n, code in enumerate(codes):
        parts = code.split(".")[:DEEPEST_OUTLINE]
        tops = (".".join(parts[:length]) for length in range(len(parts) - 1, 0, -1))
        above.append(next((index[top] for top in tops if top and top in index), root if n else None))
        index[code] = n
    return _tree(above)


def _tree(above: Sequence[int | None]) -> Tree:
    tree: Tree = {}
    for n, top in enumerate(above):
        for _ in range(DEEPEST_OUTLINE):
            if top is None:
                break
            tree.setdefault(top, []).append(n)
            top = above[top]
        else:
            raise UnreadableError(f"its summary tasks form a loop, or lie more than {DEEPEST_OUTLINE} deep")
    return tree
