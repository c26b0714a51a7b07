"""Which kind of table a file holds, and which column is which, where the headers do not say it plainly."""

import random
from datetime import date, timedelta

import pytest

from omniplanner.domain.kits import KitPart
from omniplanner.spreadsheets.reading import Sources, Unsettled, read_store

STOCK = "SKU,Name,Price,Cost,On hand\nJAM,Jam,5,2,140\nTEA,Tea,9,4,35\n"


def lines(headers, row, days=28):
    dates = (date(2026, 11, 2) + timedelta(day) for day in range(days))
    return "\n".join([headers, *(row.format(day=day, number=day.toordinal()) for day in dates)]) + "\n"


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("Order ID,Order Date,SKU,Qty Ordered,Price,Row Total", "{number},{day},JAM,3,5,15"),
        ("Order #,Date ordered,SKU,Ordered Quantity", "{number},{day},JAM,3"),
        ("Bestellnummer,Bestelldatum,Artikelnummer,Bestellmenge,Kunde", "{number},{day},JAM,3,Ann"),
        ("Order ID,Purchase Date,SKU,Item Quantity,Price", "{number},{day},JAM,3,5"),
        ("Order ID,Päivä,SKU,Price,Määrä,Yhteensä", "{number},{day},JAM,5,3,15"),
        ("increment_id,created_at,sku,qty_ordered,price", "{number},{day},JAM,3,5"),
        ("Date of sale,SKUs,Sold Qty", "{day},JAM,3"),
    ],
)
def test_a_history_of_order_lines_is_sales(read, write, sold, headers, row):
    assert sold(read(STOCK, write(lines(headers, row), "order-lines.csv"))) == {"JAM": (84, 0)}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (lines("PO,Order date,SKU,Qty ordered", "{number},{day},JAM,30"), "sales_or_orders"),
        (lines("Supplier,Order date,SKU,Qty ordered", "Acme,{day},JAM,30"), "sales_or_orders"),
        (lines("Order date,SKU,Qty ordered", "{day},JAM,30", days=2), "sales_or_orders"),
        ("Datum,Lieferant,Artikelnummer,Menge\n2099-01-05,Acme,JAM,30\n", "sales_or_orders"),
        ("Invoice No,Invoice Date,SKU,Qty\nA1,2026-12-01,JAM,48\n", "sales_or_invoice"),
        (lines("Date,SKU,Sales", "{day},JAM,14.97"), "sales_column_read_as_units"),
    ],
)
def test_what_may_be_no_sales_is_a_question(read, text, code):
    with pytest.raises(Unsettled) as raised:
        read(STOCK, text)
    assert raised.value.doubt.problem.code == code


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("created_at,updated_at,qty", "2026-11-03,2026-12-20,140", "2026-12-14,2026-12-20,35"),
        ("Created on,Changed,Qty", "2026-11-03,2026-12-20,140", "2026-12-14,2026-12-20,35"),
        ("Created at,Quantity", "2026-11-03,140", "2026-12-14,35"),
        ("Datum,Geändert,Menge", "2026-11-03,2026-12-20,140", "2026-12-14,2026-12-20,35"),
        ("Date,Qty,Reorder level", "2026-11-03,140,5", "2026-11-03,35,5"),
    ],
)
def test_a_catalogue_with_dates_is_no_sales(read, column, headers, first, second):
    reading = read(f"sku,name,price,{headers}\nJAM,Jam,5,{first}\nTEA,Tea,6,{second}\n")
    assert column(reading, "on_hand") == {"JAM": 140, "TEA": 35}


def test_a_few_sales_of_different_products_stay_sales(read, sold):
    sales = "Created at,SKU,Price,Qty\n2026-12-01,JAM,5,1\n2026-12-02,TEA,9,2\n"
    assert sold(read(STOCK, sales)) == {"JAM": (1, 0), "TEA": (2, 0)}
    assert sold(read(STOCK, "Created at,SKU,Price,Qty\n2026-12-01,JAM,5,12\n")) == {"JAM": (12, 0)}


@pytest.mark.parametrize(
    "text",
    [
        "Action,ProductSKU,ProductName,ComponentSKU,ComponentName,Quantity\nCreate,BOX,Box,JAM,Jelly,6\n",
        "Component Item No,Component Qty,Parent Item No,Unit cost\nJAM,6,BOX,2\n",
        "Product variant code,Product variant name,Ingredient variant code,Quantity\nBOX,Box,JAM,6\n",
        "Composite Item Name,SKU,Mapped Item Name,Mapped Item SKU,Mapped Quantity\nBox,BOX,Jelly,JAM,6\n",
        "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\nBOX,1,Jam,6\n",
        "Artikelnummer;Komponente;Menge\nBOX;JAM;6\n",
        "Produit,Composant,Quantité\nBOX,Jam,6\n",
        "Finished good,Raw material,Qty\nBOX,JAM,6\n",
        "Product,Ingredient name,Qty\nBOX,Jam,6\n",
    ],
)
def test_a_bill_of_materials_gives_kits(read, column, text):
    reading = read(STOCK, text)
    assert reading.store.catalogue.kits == (KitPart("BOX", "JAM", 6),)
    assert column(reading, "on_hand") == {"JAM": 140, "TEA": 35}


@pytest.mark.parametrize("contents", ["plums", '"plums, sugar, pectin"'])
def test_a_label_s_ingredients_make_no_kit(read, column, contents):
    reading = read(f"SKU,Price,Ingredients,Qty\nJAM,5,{contents},7\n")
    assert (reading.store.catalogue.kits, column(reading, "on_hand")) == ((), {"JAM": 7})


@pytest.mark.parametrize("header", ["Material", "Material code", "Ingredients"])
def test_what_a_product_is_made_of_makes_no_kit(read, column, header):
    reading = read(f"SKU,Name,Cost,{header},Qty\nMUG,Mug,2,Clay,7\nCUP,Cup,2,Glass,3\n")
    assert (reading.store.catalogue.kits, column(reading, "on_hand")) == ((), {"MUG": 7, "CUP": 3})


def test_a_count_that_names_other_products_is_a_question(read):
    with pytest.raises(Unsettled, match="--kits"):
        read(STOCK, "SKU,Osa,Qty\nBOX,JAM,6\n")


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("Date,SKU,Qty\n2026-12-01,JAM,140\n2026-12-01,TEA,35\n", 140),
        (lines("Date,SKU,Qty,Unit price", "{day},JAM,30,2.00"), 840),
    ],
)
def test_sales_that_repeat_the_stock_or_the_costs_are_a_question(read, write, sold, text, units):
    with pytest.raises(Unsettled, match="is-sales=no"):
        read(STOCK, text)
    assert sold(read(STOCK, text, answers={"is-sales": "yes"}))["JAM"] == (units, 0)
    assert not read(STOCK, text, answers={"is-sales": "no"}).store.site.sales
    assert sold(read_store(Sources((write(STOCK),), tables={"sales": write(text, "till.csv")})))["JAM"] == (
        units,
        0,
    )


def test_kits_whose_quantity_is_not_found_are_a_question(write):
    kits = write("Kit,SKU,Kappaletta\nBOX,JAM,6\n", "kits.csv")
    with pytest.raises(Unsettled, match="Quantity=HEADER"):
        read_store(Sources((write(STOCK),), tables={"kits": kits}))


@pytest.mark.parametrize(
    "headers",
    [
        "PRODUCTOS,STOCK,Precio Compra,Precio Venta",
        "Nombre Producto,Stock Actual,Costo Unitario,Precio Unitario",
        "Produits,Stocks,Prix achat,Prix vente",
        "Articolo,Giacenza,Prezzo acquisto,Prezzo vendita",
        "Items,Bestand / Stock,Price purchase,Selling prices",
        "Name,SUM of On hand,AVERAGE of Cost,AVERAGE of Price",
        "Tuote,Stock,Cost,Price",
    ],
)
def test_headers_in_another_spelling_are_read(read, headers):
    values = read(f"{headers}\nMartillo,7,9.50,15.00\nBrocha,22,1.20,2.50\n").store.products["Martillo"].read
    assert [values[key] for key in ("on_hand", "cost", "price")] == [7, 9.5, 15]


@pytest.mark.parametrize("header", ["Cost / case", "Price list", "Costs %"])
def test_a_header_that_means_something_else_is_not_read(read, header):
    assert read(f"SKU,Stock,{header}\nJAM,7,24\n").store.products["JAM"].read.keys() == {"sku", "on_hand"}


@pytest.mark.parametrize(
    ("headers", "row", "on_order"),
    [
        ("Variant code / SKU,In stock,Expected", "JAM,10,48", 48),
        ("Item (SKU),Stock,Due in", "JAM,10,48", 48),
        ("SKU,On hand,Expected", "JAM,10,10", None),
        ("SKU,On hand,Expected,Variance", "JAM,10,12,-2", None),
        ("SKU,On hand,Expected", "JAM,10,2027-01-05", None),
    ],
)
def test_incoming_units_beside_the_stock(read, column, headers, row, on_order):
    assert column(read(f"Name,{headers}\nJam,{row}\n"), "on_order") == {"JAM": on_order}


@pytest.mark.parametrize("seed", range(30))
def test_catalogues_and_sales_with_the_same_headers_are_told_apart(read, sold, column, seed):
    chance = random.Random(seed)
    headers = ["sku", "price", chance.choice(["created_at", "Date", "Fecha"]), chance.choice(["qty", "Menge"])]
    order, count = chance.sample(range(4), 4), chance.randint(15, 60)
    days = [date(2026, 9, 1) + timedelta(day) for day in chance.sample(range(90), count)]

    def text(rows):
        return "".join(",".join(str(row[at]) for at in order) + "\n" for row in [headers, *rows])

    stock = [(f"P{at}", 5, day, chance.randint(0, 200)) for at, day in enumerate(days)]
    sales = [(f"P{chance.randrange(count)}", 5, day, chance.randint(1, 3)) for day in days]
    reading = read(text(stock), text(sales))
    assert column(reading, "on_hand") == {row[0]: row[3] for row in stock}
    assert sum(units for units, _ in sold(reading).values()) == sum(row[3] for row in sales)


@pytest.mark.parametrize("header", ["Minimum order (£)", "Min order EUR"])
def test_a_minimum_order_in_a_currency_is_a_value(read, header):
    supplier = read(STOCK, f"Supplier,Lead time,{header}\nAcme,3,250\n").store.catalogue.suppliers["Acme"].read
    assert (supplier.get("minimum_order"), supplier["minimum_order_value"]) == (None, 250)
