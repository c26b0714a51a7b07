import re

from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QApplication, QFileDialog

from omniplanner.domain.catalogue import WebShop
from omniplanner.spreadsheets.reading import Sources
from omniplanner.ui.files import printing, save_documents

HEAD = "SKU,Name,Location,Price,Cost,On hand,On shelf,Store demand,Online demand,Order days\n"
SHELVES = HEAD + "a,Tea,A10,90,6,30,0,3,1,Mon\nb,Mug,A2,20,9,30,0,1,1,Mon\nc,Pot,A1,20,9,30,29,0.1,0,Mon\n"
LONG = HEAD + "".join(f"s{n},start{n} {'and so on ' * (n % 25)}end{n},A1,9,4,30,0,3,1,Mon\n" for n in range(90))


def test_the_list_is_sorted_and_cut_as_asked(desk, shop):
    shop.open(SHELVES, "shelves.csv")
    page = desk.go("Floor", "Moves")
    assert desk.column(page.table, "sku") == ["b", "a"] and "Left out: 1 move" in page.notes.text()
    page.order.setCurrentText("Most valuable first")
    desk.enter(page.threshold, "0")
    desk.settle()
    assert desk.column(page.table, "sku") == ["a", "b", "c"]
    assert desk.column(page.table, "bring")[0] == str(shop.session.lines["a"].shelf)


def test_each_row_is_printed_once_and_on_one_sheet(desk, shop, monkeypatch):
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(shop.folder / "printed.pdf"))
    printing.set_up(printer)
    monkeypatch.setattr(save_documents, "ask_printer", lambda _: printer)
    shop.open(LONG, "long.csv")
    shop.click(desk.go("Floor", "Moves").print_button)
    desk.settle()
    pages, rows = desk.pages("printed.pdf"), []
    for number, page in enumerate(pages, 1):
        rows += re.findall(r"start(\d+)", page)
        assert re.findall(r"start(\d+)", page) == re.findall(r"end(\d+)", page)
        assert "Shelf target" in page and f"page {number} of {len(pages)}" in page
    assert len(pages) > 2 and rows == [str(n) for n in range(90)]


def test_a_cancelled_or_failed_pdf_leaves_nothing(desk, shop):
    shop.open(LONG, "long.csv")
    save = desk.go("Floor", "Moves").save_button.menu().actions()[0]
    shop.chosen = [shop.folder / "moves.pdf"]
    save.trigger()
    shop.until(lambda: any(job.status[1] for job in shop.session.jobs.running))
    shop.window.activity.cancel()
    desk.settle()
    assert shop.session.jobs.wait(10) and not shop.chosen[0].exists()
    shop.chosen = [shop.folder / "nowhere" / "moves.pdf"]
    save.trigger()
    desk.settle()
    assert "its folder does not exist" in shop.message


def test_the_web_shop_gets_a_file_only_with_a_count_of_its_own(desk, shop):
    card = desk.go("Floor", "Moves").web_shop
    for answer in (WebShop.SHARED, WebShop.OWN_COUNT):
        assert not card.save.isVisible()
        form = desk.ask(card.ask)
        form.choices[answer].click()
        desk.answer(form)
    shop.chosen = [shop.folder / "web.csv"]
    shop.click(card.save)
    desk.settle()
    lines = shop.session.plan().lines.values()
    assert shop.chosen[0].read_text().split() == [
        "SKU,Quantity",
        *(f"{each.sku},{each.backroom}" for each in lines),
    ]


def test_a_separate_web_shop_is_one_of_the_exports_other_locations(desk, shop):
    path, session = shop.folder / "inventory.csv", shop.session
    path.write_text(
        "Handle,Title,Option1 Name,Option1 Value,SKU,Location,Incoming,Committed,Available,On hand\n"
        "mug,Mug,Title,Default Title,A2,Shop,0,0,6,6\nmug,Mug,Title,Default Title,A2,Web,0,0,4,4\n"
    )
    session.change(session.store.with_memory(sources=Sources((shop.folder / "shop.csv", path))), "files")
    form = desk.ask(desk.go("Floor", "Moves").web_shop.ask)
    desk.settle()
    form.choices[WebShop.SEPARATE].click()
    assert "would be ordered again" in desk.answer(form) and form.place.count() == 1
    form.place.setCurrentIndex(0)
    desk.answer(form)
    assert session.store.memory.sources.added_location == "Web"
    assert not shop.window.opener.refresher.failure and session.products["A2"].on_hand == 10


def test_closing_while_a_document_is_laid_out_asks_first(desk, shop):
    shop.chosen, shop.agrees = [shop.folder / "moves.pdf"], False
    desk.go("Floor", "Moves").save_button.menu().actions()[0].trigger()
    assert not shop.window.close() and shop.asked == ["A file is still being written"]
    desk.settle()
    assert shop.chosen[0].exists()


def test_the_web_shops_export_is_filled_in_at_the_chosen_location(desk, shop, monkeypatch):
    export = shop.folder / "inventory.csv"
    export.write_text("Handle,Title,Option1 Value,SKU,Shop,Web\nmug,Mug,Default Title,A2,1,99\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(export)], ""))
    shop.session.change(shop.session.store.with_catalogue(web_shop=WebShop.OWN_COUNT), "answer")
    card = desk.go("Floor", "Moves").web_shop
    for name in ("inventory.csv", "web.csv"):  # the export itself is not overwritten
        shop.chosen = [shop.folder / name]
        shop.click(card.fill)
        desk.settle()
        desk.answer(QApplication.activeModalWidget(), Location="Web")
        assert export.read_text().endswith(",1,99\n")
    assert shop.chosen[0].read_text().split()[-1] == f"Title,A2,1,{shop.session.lines['A2'].backroom}"
    assert "Products > Inventory > Import" in card.where.text()
