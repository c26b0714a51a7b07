"""Finds the columns that tell a product's variants apart in the sales, and adds them to its name."""

import re

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.cells import Cells
from omniplanner.spreadsheets.reading.contents.sold_columns import (
    groups,
    head_of,
    is_placeholder,
    products_of,
    splits,
    texts_of,
    unread_texts,
)
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.layouts.product_exports import SQUARE_PLAIN
from omniplanner.spreadsheets.reading.layouts.row_words import Meaning, of_status
from omniplanner.spreadsheets.reading.parsing.packs import pack_named
from omniplanner.spreadsheets.reading.parsing.text import fold, quoted, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES
from omniplanner.spreadsheets.reading.table.personalisation import LABELLED
from omniplanner.spreadsheets.reading.table.typed_table import PLAIN_NAME, VARIANT, Table
from omniplanner.spreadsheets.reading.table.variants import OPTIONS

_TRAITS = (
    "variant|variants|variante|varianten|variation|variations|variacion|variacao|variazione|"
    "variatie|wariant|varyant|variantti|declinaison|ausfuhrung|uitvoering|price point|"
    "nom du prix|Preispunkt|Preisstufe|prijspunt|size|grosse|groesse|taille|pointure|talla|"
    "tamano|taglia|maat|tamanho|storlek|størrelse|koko|rozmiar|beden|colour|color|farbe|"
    "couleur|colore|kleur|cor|farg|farve|farge|kolor|renk|flavour|flavor|sorte|geschmack|"
    "saveur|parfum|sabor|gusto|smaak|smak|scent|condition|zustand|вариант|размер|цвет|サイズ|"
    "バリエーション|カラー|规格|尺码|颜色|option|options|opcion|opzione|optie"
)
_TRAIT = "|".join(words(_TRAITS))
# A folded header such as `Item variation`, `Option 1 value` or `Nom de la variante`.
_HEADER = re.compile(
    f"(?:lineitem|item|product|produkt|artikel|nomdela|nombredela|nombrede|nome)?(?:{_TRAIT})[1-3]?"
    "(?:name|title|value|namn|navn|naam)?"
)
_SIZES_AND_COLOURS = (
    "XXS|XS|S|M|L|XL|XXL|XXXL|2XL|3XL|small|medium|large|regular|klein|mittel|gross|petit|moyen|grand|pequeño|"
    "mediano|grande|black|white|red|blue|green|yellow|pink|grey|gray|navy|brown|orange|purple|beige"
)
_NO_VARIANT = f"{SQUARE_PLAIN}|Default Title|Default"
_LONGEST = 60
_REPEATS = 3  # rows for each value, on average, before a column without a known header may hold variants

_VARIANTS_OR_NOT = ProblemKind(
    "sales_variants_unclear",
    "Variants in the sales?",
    "The column {header} differs between rows that have the same name and no SKU. Does it name variants "
    "that you stock apart?",
)


def keep_name_parts(table: Table) -> None:
    """Before an export's options join its names, so that `Catalogue.find_variant` can try the parts."""
    roles = [role for role in OPTIONS if role in table.fields]
    if roles and "name" in table.fields:
        variants = Cells.same("", len(table))
        for role in roles:
            variants = variants.combine(table.text(role), lambda first, second: f"{first} {second}")
        table.fields[PLAIN_NAME] = table.fields["name"]
        table.fields[VARIANT] = Cells(list(variants.values), variants.codes)


def name_variants(table: Table) -> None:
    """`Cider` and `Dry` give `Cider - Dry`, as in a list of products."""
    if "name" not in table.fields or not table.fields.keys().isdisjoint(OPTIONS):
        return
    head = head_of(table)
    sample, headers = unread_texts(head), table.match.headers.texts
    columns = [index for index in sample if _HEADER.fullmatch(fold(headers[index]))]
    if table.filled(["sku"]).all():  # then a name matters only where variants share their SKU
        columns = columns if any(splits(sample[at].codes, products_of(head)) for at in columns) else []
    elif not table.layout.shop:
        others = {index: cells for index, cells in sample.items() if index not in columns}
        columns += [index for index, cells in others.items() if _holds_sizes(head, cells)]
        columns = columns or [
            at for at, cells in others.items() if _is_said_to_hold_variants(table, head, at, cells)
        ]
    variants = Cells.same("", len(table))
    for index, cells in texts_of(table, columns).items():
        if table.match.shape is Shape.ROWS and _is_free_text(cells, "opt" in fold(headers[index])):
            continue
        variants = variants.combine(cells.map(_without_free_text), lambda *both: " / ".join(filter(None, both)))
        table.match.ignored.add(index)
    if not any(variants.values):
        return
    names = table.text("name")
    table.fields[PLAIN_NAME] = table.fields["name"]
    table.fields[VARIANT] = Cells(list(variants.values), variants.codes)
    if splits(variants.codes, names.codes):
        table.fields["name"] = names.combine(
            variants,
            lambda name, its: f"{name} - {its}" if name and fold(its) not in words(f"|{_NO_VARIANT}") else name,
        )


def _without_free_text(text: str) -> str:
    """Of `Size: S, Engraving: Ann` only `S`: a part with a label counts if that label names a trait."""
    parts = (part.partition(":") for part in LABELLED.split(text))
    kept = [
        (value if mark else label).strip()
        for label, mark, value in parts
        if not mark or _HEADER.fullmatch(fold(label))
    ]
    return " / ".join(
        each for each in kept if len(each) <= _LONGEST and "@" not in each and not is_placeholder(each)
    )


def _is_free_text(cells: Cells[str], is_vague: bool) -> bool:
    """Its values hardly repeat. Under a vague header, such as Options, less evidence will do."""
    kept = cells.map(_without_free_text)
    least, share = (8, 0.5) if is_vague else (20, 0.9)
    return len(set(kept.values)) > max(least, share * int(kept.where(bool).sum()))


def _holds_sizes(head: Table, cells: Cells[str]) -> bool:
    """Every value is a size, a colour or a measure such as `250 ml`, and some product has several."""

    def is_size(text: str) -> bool:
        is_measure = text[:1].isdigit() and (pack := pack_named(text)) and pack.unit
        return bool(is_measure) or all(fold(part) in words(_SIZES_AND_COLOURS) for part in text.split("/"))

    values = set(cells.values) - {""}
    repeats = 2 * len(values) <= cells.where(bool).sum()  # as the weights of portions do not
    return len(values) > 1 and repeats and all(map(is_size, values)) and splits(cells.codes, products_of(head))


def _is_said_to_hold_variants(table: Table, head: Table, index: int, cells: Cells[str]) -> bool:
    """Asks about a column of a few words that each belong to one product, as staff and tenders do not.

    They could still be customers, so no value is quoted, and none is used without an answer.
    """
    rows = cells.where(bool) & ~head.filled(["sku"])
    cells, names = cells.take(rows), head.text("name").codes[rows]
    if len(cells.values) * _REPEATS > rows.sum() or not splits(cells.codes, names):
        return False
    other_words = words(f"{row_words.TENDERS}|{YES}|{NO}")
    if any(
        not text[0].isalpha()
        or "@" in text
        or len(text) > _LONGEST
        or fold(text) in other_words
        or of_status(text) is not Meaning.UNKNOWN
        for text in cells.values
    ):
        return False
    if 4 * len(np.unique(groups(names, cells.codes))) > 5 * len(cells.values):
        return False
    is_beside_name = index == table.match.columns.get("name", -2) + 1
    if not is_beside_name and (
        len(np.unique(names)) < 3 or not splits(cells.codes, groups(names, head.text("date").codes[rows]))
    ):
        return False
    products, header = products_of(table), table.header(index)
    apart = groups(products, texts_of(table, [index])[index].codes)
    answers = {
        "together": f"No, add them up: {len(np.unique(products)):,} in all",
        "apart": f"Yes, keep them apart: {len(np.unique(apart)):,} products",
    }
    finding = _VARIANTS_OR_NOT(header=quoted(header))
    # Until it is answered, the column stays unread.
    return table.ask(f"variants-{fold(header)}", finding, answers, table.header_cell(index)) == "apart"
