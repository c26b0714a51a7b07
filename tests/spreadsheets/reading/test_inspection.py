from omniplanner.spreadsheets.reading import Choices, TableKind, Topic
from omniplanner.spreadsheets.reading.preview import inspect_file

OWN = "Our stock\n\nArt;Price;Qty left;Next order\nA;1.250;3;01/02/2027\nB;x;4;\n"


def test_doubts_go_as_they_are_settled(write):
    path = write(OWN)
    first = inspect_file(path)
    assert (first.kind, first.header_row, first.readable) == (TableKind.PRODUCTS, 3, False)
    assert first.headers["C"] == "Qty left"
    assert first.top[0] == ("Our stock",)
    columns = {"sku": "Art", "on_hand": "C"}
    second = inspect_file(path, Choices(columns=columns))
    assert {doubt.topic for doubt in second.doubts} == {Topic.DECIMAL, Topic.DATE_ORDER}
    third = inspect_file(path, Choices(columns=columns, decimal=",", date_order="mdy"))
    assert (third.doubts, third.rows, third.columns["on_hand"]) == ((), 2, "Qty left")
    assert third.preview[0].values == {"sku": "A", "price": "1250", "on_hand": "3", "next_order": "2027-01-02"}
    assert (third.preview[1].number, list(third.preview[1].faults)) == (5, ["price"])
    assert first.signature == second.signature == third.signature


def test_the_signature_is_the_layout_not_the_rows(write):
    texts = (OWN, OWN.replace("A;1.250", "Z;9").replace("Our", "Your"), OWN.replace("Qty left", "Left"))
    today, tomorrow, other = (inspect_file(write(text)).signature for text in texts)
    assert today == tomorrow != other


def test_an_export_shows_its_locations_and_channels(write):
    items = write("Item Name,SKU,Current Quantity Shop,Current Quantity Web\nTea,T,1,2\n")
    found = inspect_file(items, location="Web")
    assert (found.layout, found.locations, found.location, found.doubts) == (
        "Square items",
        ("Shop", "Web"),
        "Web",
        (),
    )
    assert found.preview[0].values["on_hand"] == "2"
    assert [doubt.topic for doubt in inspect_file(items).doubts] == [Topic.LOCATION]
    sales = inspect_file(write("Date,SKU,Units,Channel\n2027-01-04,A,1,Web\n2027-01-04,A,1,\n"))
    assert (sales.kind, sales.channels, sales.doubts) == (TableKind.SALES, {"Web": True, "(blank)": False}, ())


def test_another_sheet_and_kind_can_be_chosen(write):
    path = write(
        {"Stock": [["SKU", "Price"], ["A", 1]], "List": [["SKU", "Qty", "Date"], ["A", 1, "2027-01-04"]]}
    )
    found = inspect_file(path)
    assert (found.sheets, found.sheet, found.others) == (("Stock", "List"), "Stock", {"List": TableKind.SALES})
    chosen = inspect_file(path, Choices(sheet="List", kind=TableKind.ORDERS))
    assert (chosen.columns["arrives"], chosen.others) == ("Date", {"Stock": TableKind.PRODUCTS})
