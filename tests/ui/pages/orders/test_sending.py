from PySide6.QtGui import QDesktopServices, QGuiApplication

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.ui.state import folders
from omniplanner.workspace.edits import set_supplier_value
from omniplanner.workspace.storage import StoreFile, load


def test_an_order_is_mailed_with_details_that_are_asked_for_once(desk, shop, monkeypatch):
    links = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda link: links.append(link.toString()) or True)
    tab = desk.go("Orders", "To order")
    form = desk.ask(tab.mark)
    for name, text in (("Your store’s name", "Fern"), ("Your address", "1 High St"), ("Your currency", "GBP")):
        form.fields[name].setText(text)
    form.fields["Supplier’s email"].setText("jo@leaf.example")
    desk.answer(form, Purchase_order="Email as PDF", Note="Before ten")
    (link,), (pdf,) = links, folders.orders_folder().iterdir()
    assert link.startswith("mailto:jo@leaf.example?subject=Purchase order PO-0001 from Fern&body=")
    assert [each.toLocalFile() for each in QGuiApplication.clipboard().mimeData().urls()] == [str(pdf)]
    QGuiApplication.clipboard().clear()
    assert all(text in desk.pages(pdf)[0] for text in ("Fern", "1 High St", "jo@leaf.example", "Before ten"))
    assert "Total in GBP" in desk.pages(pdf)[0]
    form = desk.ask(tab.mark)
    assert list(form.fields) == ["Purchase order", "Note", "Supplier’s email"]
    form.reject()


def test_every_supplier_without_an_email_is_named(desk, shop, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda link: True)
    tab = desk.go("Orders", "To order")
    assert "pack" not in tab.panel.facts.text()  # its packs are single units
    desk.answer(desk.ask(tab.mark_all), Purchase_order="Email as PDF")
    assert "Enter an Email for Leaf & Co, Pots under" in shop.message


def test_a_fee_and_a_currency_reach_the_page_the_order_and_the_store_file(desk, shop):
    session, tab = shop.session, desk.go("Store", "Suppliers")
    tab.table.go_to("Leaf & Co")
    form = desk.ask(tab.details)
    assert "Exchange rate" in desk.answer(form, Currency="USD", Exchange_rate="0")
    desk.answer(form, Exchange_rate="0.5")
    session.change(set_supplier_value(session.store, ["Leaf & Co"], "delivery_fee", 3.0), "fee")
    tab = desk.go("Orders", "To order")
    total = session.lines["0017"].order_value + 3
    assert desk.column(tab.table, "total")[0] == f"{total:.2f}" and "fee of 3.00" in tab.panel.facts.text()
    desk.mark("order.pdf")
    assert all(
        text in desk.pages("order.pdf")[0] for text in ("Total in USD", "Delivery fee", f"{2 * total:.2f}")
    )
    StoreFile.create(shop.folder / "copy.omniplanner", session.store).close()
    assert load(shop.folder / "copy.omniplanner").site.purchase_orders == session.store.site.purchase_orders


def test_an_order_is_saved_for_a_shop_to_import(desk, shop):
    units = shop.session.lines["0017"].order
    shop.chosen = [shop.folder / "loyverse.csv"]
    desk.answer(desk.ask(desk.go("Orders", "To order").mark), Purchase_order="Save for import into Loyverse")
    assert shop.chosen[0].read_text().splitlines() == ["SKU,Quantity,Purchase cost", f"0017,{units},6.00"]
    assert "In Loyverse" in shop.message


def test_size_grids_on_several_sheets_lose_nothing(desk, shop):
    terms = {"price": 60.0, "cost": 25.0, "on_hand": 0.0, "store_demand": 1.0, "supplier": "Mill"}
    products = {
        f"T{style}{colour[0]}-{size}": Inputs(
            terms
            | {"name": f"Tee {style} - {colour} / {size}", "style": f"Tee {style}", "lead_time": 7 + style % 2}
        )
        for style in range(20)
        for colour in ("Navy", "Red", "Oat")
        for size in ("XS", "S", "M", "L", "XL")
    }
    shop.session.open(Store.of(products), "Shop")
    desk.settle()
    desk.go("Orders", "To order")
    desk.mark("order.pdf")
    sheets = desk.pages("order.pdf")
    assert len(sheets) > 2 and set(products) <= set(" ".join(sheets).split())
    assert all(sheet.split("Purchase order")[-1].count("\n") == 1 for sheet in sheets)  # nothing under the foot
