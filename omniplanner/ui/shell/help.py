"""The Help menu's windows: the guide, the licences and About."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QFontDatabase, QImage, QTextCursor, QTextFormat, QTextTable
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QTextBrowser, QWidget

from omniplanner import __version__
from omniplanner._bundled import bundled
from omniplanner.ui.widgets.basic import button, column, row
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.ui.widgets.theme import colour

LICENCES = "THIRD-PARTY-LICENSES.txt"
_PICTURE_WIDTH = 800


class Manual(QTextBrowser):
    """Shows the pages under docs/. It follows links between them, and never one to the network."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.document().setDocumentMargin(28)
        self.anchorClicked.connect(self.visit)
        self.sourceChanged.connect(self._typeset)

    def visit(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        page = Path(target.toLocalFile())
        if target.isLocalFile() and page.suffix == ".md" and page.is_file():
            self.setSource(target)
            self._scroll_to(target.fragment())

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Pictures are scaled here, because the text layout does that coarsely."""
        if kind != self.document().ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture = QImage(self.source().resolved(QUrl(name)).toLocalFile())
        if picture.width() > _PICTURE_WIDTH:
            ratio = self.devicePixelRatioF()
            picture = picture.scaledToWidth(
                round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
            )
            picture.setDevicePixelRatio(ratio)
        return picture

    def _scroll_to(self, anchor: str) -> None:
        block = self.document().begin()
        while anchor and block.isValid():
            words = "".join(each for each in block.text().lower() if each.isalnum() or each in " -")
            if block.blockFormat().headingLevel() and words.replace(" ", "-") == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))
                return
            block = block.next()

    def _typeset(self) -> None:
        """Qt sets Markdown without any air."""
        block = self.document().begin()
        while block.isValid():
            cursor, style = QTextCursor(block), block.blockFormat()
            if not cursor.currentTable():
                style.setTopMargin(22 if style.headingLevel() > 1 else 4)
                style.setBottomMargin(4 if block.textList() else 8)
                cursor.setBlockFormat(style)
            block = block.next()
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                grid = table.format()
                grid.setBorderCollapse(True)
                grid.setBorder(1)
                grid.setBorderStyle(grid.BorderStyle.BorderStyle_Solid)
                grid.setCellSpacing(0)
                grid.setBorderBrush(colour("border"))
                grid.setProperty(QTextFormat.Property.TableCellPadding, 6.0)
                grid.setTopMargin(10)
                grid.setBottomMargin(8)
                table.setFormat(grid)


def show_guide(parent: QWidget) -> QDialog:
    manual = Manual()
    manual.setSource(QUrl.fromLocalFile(bundled("docs/guide.md")))
    back = button("Back", manual.backward)
    back.setEnabled(False)
    manual.backwardAvailable.connect(back.setEnabled)
    return _reader(parent, "Guide", manual, back)


def show_licences(parent: QWidget) -> QDialog:
    text = QPlainTextEdit(bundled(LICENCES).read_text(encoding="utf-8", errors="replace"), readOnly=True)
    text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    return _reader(parent, "Third-party licences", text)


def show_about(parent: QWidget) -> None:
    dialog = Dialog(
        parent,
        f"omniplanner {__version__}",
        "What to order, and how to split one stock between the shelf and online orders. "
        "It works on this computer alone, and never uses the network.\n\n"
        "Its model builds on Goedhart, Haijema and Akkerman, “Inventory rationing and replenishment for an "
        "omni-channel retailer”, Computers & Operations Research (2022).",
    )
    dialog.add_button("Close", 0, primary=True)
    dialog.open()


def _reader(parent: QWidget, title: str, page: QWidget, *buttons: QWidget) -> QDialog:
    dialog = QDialog(parent)
    dialog.setWindowTitle(f"{title} – omniplanner")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    foot = row(*buttons, None, button("Close", dialog.reject))
    dialog.setLayout(column(page, foot, margins=(12, 12, 12, 12)))
    dialog.resize(_PICTURE_WIDTH + 110, min(640, dialog.screen().availableGeometry().height() - 48))
    dialog.show()
    return dialog
