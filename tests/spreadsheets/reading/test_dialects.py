"""Random catalogues, written as people and programs write them, come back unchanged."""

import csv
import gzip
import io
import random
import zipfile
from datetime import date, timedelta

import pytest

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.spreadsheets.reading.formats import blocks, delimited

NAMES = ["Crème brûlée", 'Tape 2"', "Mug, large; blue", "Müsli", "Two\nlines", "Total care", "a|b", "Plain"]
KEYS = ("sku", "name", "price", "on_hand", "store_demand", "lead_time", "order_days", "next_order")
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]


def catalogue(draw):
    products = [
        {
            "sku": draw.choice(["{:04}", "A-{}", "é{}"]).format(number),
            "name": draw.choice(NAMES),
            "price": draw.randrange(1, 10 ** draw.randint(2, 7)) / 100,
            "on_hand": draw.randint(-5, 10 ** draw.randint(1, 4)),
            "store_demand": draw.randrange(5000) / 1000,
            "lead_time": draw.randrange(30),
            "order_days": tuple(sorted(draw.sample(range(7), draw.randint(1, 3)))),
            "next_order": date(2027, 1, 1) + timedelta(draw.randrange(365)),
        }
        for number in range(draw.randint(1, 25))
    ]
    products[0]["next_order"] = date(2027, 1, 25)  # something must show the order of day and month
    for product in products[1:]:
        product.pop(draw.choice(KEYS[1:]))
    return products


def spellings(draw):
    point, group = draw.choice([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")])
    marks = str.maketrans({".": point, ",": group})
    money, negative = draw.choice(["{}", "${}", "{} €", "EUR {}"]), draw.choice(["-{}", "({})"])
    dates = draw.choice(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%d/%m/%Y 09:30"]
    )
    return {
        "sku": draw.choice(["{}", "'{}"]).format,
        "name": str,
        "price": lambda price: money.format(f"{price:,.2f}".translate(marks)),
        "on_hand": lambda units: negative.format(-units) if units < 0 else f"{units:,}".translate(marks),
        "store_demand": lambda units: f"{units:.3f}".translate(marks),
        "lead_time": lambda days: draw.choice(
            [f"{days} days", f"{days // 7} weeks" if days % 7 == 0 else f"{days}"]
        ),
        "order_days": lambda days: ", ".join(draw.choice([DAYS[day], DAYS[day][:3].lower()]) for day in days),
        "next_order": lambda day: day.strftime(dates),
    }


def table(draw, products):
    spell, keys = spellings(draw), draw.sample(KEYS, len(KEYS))
    case, pad = draw.choice([str, str.upper, str.lower]), draw.choice(["{}", " {} ", "{}\xa0"])
    rows = [[pad.format(case(PRODUCT_COLUMNS[key].title)) for key in keys]]
    for product in products:
        rows.append([pad.format(spell[key](product[key])) if key in product else "" for key in keys])
        rows += [[""] * len(keys)] * (draw.random() < 0.1)
    if draw.random() < 0.3:
        rows.append([{"sku": "Total", "on_hand": "99"}.get(key, "") for key in keys])
    for _ in range(draw.randrange(3)):
        at = draw.randint(0, len(keys))
        rows = [[*row[:at], "", *row[at:]] for row in rows]
    return draw.choice([[], [["Stock"], []], [[], ["Name", "Corner shop"], ["Date", "1 May"]]]) + rows


def saved(draw, rows):
    if draw.random() < 0.2:
        return {"Notes": [["Counted on Sunday"]], "Sheet2": rows}, None
    text = io.StringIO()
    ending, quoting = draw.choice(["\n", "\r\n", "\r"]), draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    quoting = csv.QUOTE_ALL if ending == "\r" else quoting  # or the csv module leaves a line break unquoted
    csv.writer(text, delimiter=draw.choice(",;\t|"), lineterminator=ending, quoting=quoting).writerows(rows)
    encoding = draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    data = text.getvalue().encode(encoding)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("export/stock.csv", data)
    # In a short table of figures chardet may mistake the code page, or the byte order where no mark gives it.
    named = encoding if encoding in ("cp1252", "utf-16-be") else None
    return draw.choice([data, data, gzip.compress(data), packed.getvalue()]), named


@pytest.mark.parametrize("seed", range(200))
def test_a_catalogue_comes_back_unchanged(seed, read, told, monkeypatch):
    draw = random.Random(seed)
    monkeypatch.setattr(delimited, "_BLOCK", draw.choice([7, 200, 100_000]))
    products = catalogue(draw)
    content, encoding = saved(draw, table(draw, products))
    reading = read(content, encoding=encoding)
    assert [each.read for each in reading.store.products.values()] == products
    assert told(reading) == []


def test_numpy_splits_as_the_csv_module_does():
    draw, regular = random.Random(1), 0
    pieces = ["a", "b", "é", "12345678", ",", "\n", '"', "x" * 70, "\0"]
    for _ in range(600):
        rows = [
            ["".join(draw.choices(pieces, k=draw.randrange(4))) for _ in range(3)]
            for _ in range(draw.randint(1, 30))
        ]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        at = draw.randrange(text.tell())
        text = text.getvalue()[:at] + draw.choice(["", "", '"', ",", "\n"]) + text.getvalue()[at:]
        if block := blocks.split(text, ",", 3):
            regular += 1
            columns = [block.column(index, None).tolist() for index in range(3)]
            assert list(map(list, zip(*columns, strict=True))) == list(csv.reader(io.StringIO(text)))
    assert 200 < regular < 600


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Baker’s Café", "Smørrebrød 2 m²"]),
        ("cp1250", ["Żółta łąka", "Gęś", "Masło świeże", "Chleb żytni krojony"]),
        ("cp1250", ["Čaj černý", "Řízek"]),
        ("cp1254", ["İnce Peştemal", "Zeytinyağlı Sabun"]),
        ("cp1251", ["Молоко свежее", "Хлеб ржаной нарезанный", "Сыр российский"]),
        ("cp932", ["緑茶ペットボトル", "りんごジュース", "おにぎり（鮭）"]),
    ],
)
def test_windows_code_pages(read, column, encoding, names):
    text = "SKU;Name\n" + "".join(f"{number};{name}\n" for number, name in enumerate(names))
    assert list(column(read(text.encode(encoding)), "name").values()) == names
    assert list(column(read(text.encode(encoding), encoding=encoding), "name").values()) == names


@pytest.mark.parametrize(
    "data",
    [
        "SKU;Name\n1;Żółta łąka\n2;Gęś\n".encode("cp1250"),
        "SKU;Name\n1;Café\n".encode() + "2;Thé\n".encode("cp1252"),
        ("SKU;Name\n" + "".join(f"{at};Crème brûlée\n" for at in range(5000))).encode() + b"x;Th\xe9\n",
    ],
    ids=["too short to tell", "mixed", "mixed beyond the sample"],
)
def test_letters_that_may_be_wrong_are_reported(read, data):
    assert "encoding_guessed" in [problem.code for problem in read(data).problems]
