"""Styles on a printed order: a grid for each range of sizes, with a row for each style and colour."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from omniplanner.domain.grouping import grouped
from omniplanner.domain.units import quantity_text
from omniplanner.planning.natural import natural_key
from omniplanner.spreadsheets.documents.order_document import DocumentLine
from omniplanner.spreadsheets.documents.page import code, shown, text
from omniplanner.spreadsheets.documents.sizes import scale_of, smallest_first, variants
from omniplanner.spreadsheets.writing.table import Style

# Widths, in digits of small print.
_PAPER = 112
_LEAST_NAME = 15
_FIGURES = {"Units": 8, "Unit cost": 12, "Amount": 13}
_PADDING = 2
_LARGE = 1.4  # a digit in bold
_CAPITAL = 0.2  # how much wider than a digit a capital is
_NO_RULE = ' style="border-bottom: 1px solid #ffffff"'


class _Style(NamedTuple):
    title: str
    scale: str
    sizes: list[str]
    rows: list[tuple[str, dict[str, DocumentLine]]]  # a colour with its lines by size, alike in price and pack


@dataclass(slots=True)
class SizeGrid:
    """Styles whose sizes fit under one heading."""

    priced: bool
    sizes: list[str]
    styles: list[_Style] = field(default_factory=list)

    @property
    def figures(self) -> list[str]:
        return list(_FIGURES)[: 3 if self.priced else 1]

    @property
    def columns(self) -> int:
        return 1 + len(self.sizes) + len(self.figures)

    @property
    def _room(self) -> float:
        """For the name and the sizes."""
        return _PAPER - sum(_FIGURES[each] for each in self.figures)

    def fits(self, sizes: Sequence[str], widest: float = 0) -> bool:
        return sum(_width(size, widest) for size in sizes) <= self._room - _LEAST_NAME

    def html(self) -> tuple[str, list[str]]:
        """The head and the rows. Codes stand in the cells if all fit there, and else under their row."""
        lines = (line for style in self.styles for _, row in style.rows for line in row.values())
        widest = max((_length(each) for line in lines for each in codes_of(line)), default=0)
        inside = self.fits(self.sizes, widest)
        widths = [_width(size, widest * inside) for size in self.sizes]
        spare = max(0, self._room - sum(widths) - 1.5 * _LEAST_NAME) / len(widths)
        widths = [width + min(spare, _PADDING) for width in widths]
        titles = [
            ("Style", "left", self._room - sum(widths)),
            *((size, "center", width) for size, width in zip(self.sizes, widths, strict=True)),
            *((each, "right", _FIGURES[each]) for each in self.figures),
        ]
        head = "".join(
            f'<th class="{side}" align="{side}" width="{99.5 * width / _PAPER:.1f}%">{text(title)}</th>'
            for title, side, width in titles
        )
        rows = []
        for style in sorted(self.styles, key=lambda style: natural_key(style.title)):
            own = [self._row(style.title, colour, row, inside) for colour, row in style.rows]
            together = sum(each.count("<tr>") + each.count("<br>") for each in own) <= 30  # on one sheet
            rows += ["".join(own)] if together else own
        return f"<tr>{head}</tr>", rows

    def _row(self, title: str, colour: str, row: dict[str, DocumentLine], codes_inside: bool) -> str:
        lines = list(row.values())
        first = lines[0]
        under = "" if codes_inside else "<br>".join(_code_lines([(s, row[s]) for s in self.sizes if s in row]))
        rule = _NO_RULE * bool(under)
        packs = f"packs of {quantity_text(first.case_pack, first.unit)}" * (first.case_pack != 1)
        name = ", ".join([f"<b>{text(title)}</b>", *map(text, filter(None, (colour, packs)))])
        figures = [text(quantity_text(sum(line.quantity for line in lines), first.unit))]
        if self.priced:
            amount = None if first.price is None else sum(line.amount or 0 for line in lines)
            figures += [shown(first.price, Style.UNIT_MONEY), shown(amount, Style.MONEY)]

        def cell(line: DocumentLine | None) -> str:
            if line is None:
                return f'<td class="size"{rule}></td>'
            small = (f'<br><span class="small">{code(each).html}</span>' for each in codes_of(line))
            units = f"<b>{shown(line.quantity, Style.NUMBER)}</b>{''.join(small) * codes_inside}"
            return f'<td class="size figure" align="center"{rule}>{units}</td>'

        cells = "".join(cell(row.get(size)) for size in self.sizes)
        totals = "".join(f'<td class="figure" align="right"{rule}>{each}</td>' for each in figures)
        codes = f'<tr><td colspan="{self.columns}" class="small">{under}</td></tr>' * bool(under)
        return f"<tr><td{rule}>{name}</td>{cells}{totals}</tr>{codes}"


def size_grids(lines: Sequence[DocumentLine], priced: bool) -> tuple[list[SizeGrid], list[DocumentLine]]:
    """The grids, and the lines that have no size, or whose style has more sizes than fit across the paper."""
    by_style = grouped((line.style, line) for line in lines)
    styles = {name: found for name, own in by_style.items() if name and (found := _style(name, own))}
    styles = {name: each for name, each in styles.items() if SizeGrid(priced, []).fits(each.sizes)}
    if all(len(each.sizes) == 1 for each in styles.values()):
        return [], list(lines)
    grids: list[SizeGrid] = []
    for style in sorted(styles.values(), key=lambda style: -len(style.sizes)):
        able = [grid for grid in grids if _takes(grid, style)]
        grid = min(able, key=lambda grid: len(set(style.sizes) - set(grid.sizes)), default=None)
        if grid is None:
            grids.append(grid := SizeGrid(priced, []))
        grid.sizes = smallest_first([*grid.sizes, *style.sizes])
        grid.styles.append(style)
    return grids, [line for line in lines if line.style not in styles]


def _takes(grid: SizeGrid, style: _Style) -> bool:
    """Waists and shoes are both numbers, so a run of sizes must also share one with the grid."""
    related = len(style.sizes) < 3 or not set(grid.sizes).isdisjoint(style.sizes)
    return (
        grid.styles[0].scale == style.scale
        and related
        and grid.fits(smallest_first([*grid.sizes, *style.sizes]))
    )


def _style(name: str, lines: list[DocumentLine]) -> _Style | None:
    found = variants([line.name for line in lines])
    if (scale := scale_of(smallest_first(found.sizes))) is None or not all(found.sizes):
        return None
    rows: dict[tuple[object, ...], dict[str, DocumentLine]] = {}
    for at, (line, colour, size) in enumerate(zip(lines, found.colours, found.sizes, strict=True)):
        key: tuple[object, ...] = (colour, line.price, line.case_pack, line.unit)
        if size in rows.get(key, ()):  # two products with one name
            key += (at,)
        rows.setdefault(key, {})[size] = line
    return _Style(
        found.title or name, scale, smallest_first(found.sizes), [(str(k[0]), v) for k, v in rows.items()]
    )


def codes_of(line: DocumentLine) -> list[str]:
    return list(filter(None, (line.supplier_sku or line.sku, line.barcode)))


def _length(words: str) -> float:
    return len(words) + _CAPITAL * sum(map(str.isupper, words))


def _width(size: str, widest_code: float) -> float:
    """Of a size's column. Its title may wrap between words."""
    return max(_PADDING + _LARGE * max(2, *map(_length, size.split())), widest_code + _PADDING / 4)


def _code_lines(lines: Sequence[tuple[str, DocumentLine]]) -> Iterator[str]:
    """Each size with its codes, in lines that fit the paper."""
    parts: list[str] = []
    used = 0.0
    for size, line in lines:
        if not (codes := codes_of(line)):
            continue
        width = _length(" ".join([size, *codes])) + 4
        if parts and used + width > _PAPER:
            yield " &nbsp; ".join(parts)
            parts, used = [], 0.0
        parts.append(f"<b>{text(size)}:</b> {' '.join(code(each).html for each in codes)}")
        used += width
    yield " &nbsp; ".join(parts)
