"""The base of every chart: themed, with a legend, values on hover, and Save as picture.

This imports pyqtgraph, so import it only where a chart is about to show.
"""

import math
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QBuffer, QEvent, QObject, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QWidget

# isort: split
import pyqtgraph as pg  # after PySide6, so that it takes that binding

from omniplanner.domain.arrays import Floats
from omniplanner.domain.calendar import day_and_month
from omniplanner.domain.problems import UserError
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import dialogs, formats
from omniplanner.ui.widgets.basic import Grow, ShortLabel, column, icon_button, row
from omniplanner.ui.widgets.plot_parts import Legend, Readout, whole_ticks
from omniplanner.ui.widgets.theme import colour, theme

_PICTURE_SCALE = 3
_AXIS_WIDTH = 52  # unless the numbers need more, so that charts above each other line up

_MOST_TICKS = 12


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Round values, written out in full."""

    describe: Callable[[float], str] = staticmethod(formats.number)
    whole = True
    named: Sequence[tuple[float, str]] = ()

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        if self.named:
            needed = sum(6 * len(name) + 8 for _, name in self.named)
            return [(1, [at for at, _ in self.named[:: math.ceil(needed / max(size, 1))]])]
        room = 26 if self.orientation == "left" else 28 + 7 * len(self.describe(high))
        return [(1, whole_ticks(low, high, max(2, int(size // room)), self.whole))]

    def boundingRect(self) -> Any:
        """With room for the labels at both ends, which pyqtgraph would drop."""
        return super().boundingRect().adjusted(-20, -8, 20, 8)

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        names = dict(self.named)
        return [names.get(value) or self.describe(value) for value in values]


class Plot(QWidget):
    """Call `clear`, draw, then `frame`. Colours are roles of the theme, and follow it."""

    def __init__(self, session: Session, title: str, x_label: str, y_label: str, height: int = 140) -> None:
        super().__init__()
        self._session = session
        self.subject = ""  # what it is about, for the saved picture
        self._unit = ""
        self._labels = {"bottom": x_label, "left": y_label}
        self._layers: list[Callable[[], object]] = []
        self._xs = np.empty(0)
        self._saving = 0  # the picture's scale, while one is drawn
        self._describe: Callable[[int], str] | None = None
        self.x_axis, self.y_axis = _Axis("bottom"), _Axis("left")
        self.canvas = pg.PlotWidget(axisItems={"bottom": self.x_axis, "left": self.y_axis}, enableMenu=False)
        self.title, self.legend, self.readout = ShortLabel(title, "strong"), Legend(), Readout(self.canvas)
        self.save_button = icon_button("export", "Save as a picture", self.save_picture)
        self.heading = row(self.title, None, self.save_button)
        self.setLayout(column(self.heading, self.legend, Grow(self.canvas), gap=0))
        self._dress(height)
        theme.changed.connect(self._redraw)

    def clear(self, subject: str = "", unit: str = "") -> None:
        """`unit`, such as kg, takes the place of the word Units on the axes."""
        self._unit = unit
        self.subject, self._layers, self._describe = subject, [], None
        self.legend.set_entries([])
        self._redraw()

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        role: str,
        name: str = "",
        dashed: bool = False,
        dots: bool = False,
        width: float = 2,
    ) -> None:
        def draw() -> None:
            style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
            marks = {"symbol": "o", "symbolSize": width + 4, "symbolPen": None, "symbolBrush": colour(role)}
            pen = self._pen(role, width, style)
            self.canvas.plot(x, y, pen=pen, antialias=True, connect="finite", **(marks if dots else {}))

        self._add(draw, name, role, "dashed" if dashed else "line")

    def point(self, x: float, y: float, name: str = "") -> None:
        def draw() -> None:
            edge = self._pen("surface")
            self.canvas.plot([x], [y], symbol="o", symbolSize=9, symbolPen=edge, symbolBrush=colour("text"))

        self._add(draw, name, "text", "point")

    def bars(self, x: ArrayLike, heights: ArrayLike, role: str, name: str = "", width: float = 0.8) -> None:
        def draw() -> None:
            self.canvas.addItem(
                pg.BarGraphItem(x=x, height=heights, width=width, brush=colour(role), pen=_NO_PEN)
            )

        self._add(draw, name, role, "area")

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, role: str, name: str = "") -> None:
        def draw() -> None:
            edges = (
                pg.PlotCurveItem(np.asarray(x), np.asarray(low)),
                pg.PlotCurveItem(np.asarray(x), np.asarray(high)),
            )
            self.canvas.addItem(pg.FillBetweenItem(*edges, brush=colour(role, 44)))

        self._add(draw, name, role, "area")

    def mark(self, x: float, text: str = "", role: str = "text", leftwards: bool = False) -> None:
        """An upright line, with its text to the right or left."""

        def draw() -> None:
            line = pg.InfiniteLine(x, pen=self._pen(role, 1, Qt.PenStyle.DotLine))
            self.canvas.addItem(line)
            if text:
                anchors = [(1 if leftwards else 0, 0)] * 2
                note = pg.InfLineLabel(line, "", position=1, anchors=anchors, color=colour(role))
                note.setFormat(text.replace("{", "{{").replace("}", "}}"))
                note.setFont(self.legend.font())

        self._add(draw)

    def frame(self, left: float, right: float, bottom: float, top: float) -> None:
        widest = max(len(self.y_axis.describe(tick)) for tick in whole_ticks(bottom, top, 6, False))
        self.y_axis.setWidth(max(_AXIS_WIDTH, 7 * widest + 22))
        self.canvas.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)

    def on_hover(self, xs: ArrayLike, describe: Callable[[int], str]) -> None:
        """`describe` words the values at the index of the nearest of `xs`."""
        self._xs, self._describe = np.asarray(xs), describe

    def hover(self, x: float) -> None:
        if self._describe is not None and len(self._xs):
            index = int(np.abs(self._xs - x).argmin())
            view = self.canvas.getViewBox()
            at = self.canvas.mapFromScene(view.mapViewToScene(QPointF(float(self._xs[index]), 0)))
            self.readout.present(self._describe(index), at.x(), round(view.height()))

    def picture(self) -> QPixmap:
        """The chart as it shows, with its subject above it, sharp enough to print."""
        margin, head = 16, self.fontMetrics().height() + 6
        picture = QPixmap(
            (self.width() + 2 * margin) * _PICTURE_SCALE, (self.height() + head + 2 * margin) * _PICTURE_SCALE
        )
        picture.setDevicePixelRatio(_PICTURE_SCALE)
        picture.fill(colour("surface"))
        self._saving = _PICTURE_SCALE
        self._redraw()
        with QPainter(picture) as painter:
            painter.setPen(colour("muted"))
            subject = self.fontMetrics().elidedText(self.subject, Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(margin, margin + self.fontMetrics().ascent(), subject)
            for part in (self.title, self.legend, self.canvas):
                if not part.isHidden():
                    at = part.pos() + QPoint(margin, margin + head)
                    QWidget.render(part, painter, at, renderFlags=QWidget.RenderFlag.DrawChildren)
        self._saving = 0
        self._redraw()
        return picture

    def save_picture(self) -> None:
        from omniplanner.spreadsheets.writing.files import atomic_write

        name = f"{self.subject[:60]} - {self.title.text()}"
        if path := dialogs.ask_save_path(self, "Save the picture", name, {".png": "PNG picture"}):
            buffer = QBuffer()
            self.picture().save(buffer, "PNG")
            try:
                with atomic_write(path) as file:
                    file.write(buffer.data().data())
            except UserError as error:
                self._session.complain(str(error))
            else:
                self._session.tell(f"Saved {path.name}.")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseMove and isinstance(event, QMouseEvent):
            scene = self.canvas.mapToScene(event.position().toPoint())
            self.hover(self.canvas.getViewBox().mapSceneToView(scene).x())
        elif event.type() == QEvent.Type.Leave:
            self.readout.dismiss()
        elif event.type() == QEvent.Type.Wheel:
            event.ignore()  # the page scrolls, not the chart
            return True
        return False

    def _dress(self, height: int) -> None:
        self.canvas.setMinimumHeight(height)
        self.canvas.setSizePolicy(self.sizePolicy().Policy.Ignored, self.sizePolicy().Policy.Ignored)
        self.canvas.setMouseEnabled(False, False)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.hideButtons()
        # pyqtgraph builds this menu even when it is off, and would leave it behind.
        self.canvas.getPlotItem().ctrlMenu.setParent(self, Qt.WindowType.Popup)
        self.canvas.showGrid(y=True, alpha=0.45)
        self.canvas.getPlotItem().layout.setContentsMargins(0, 8, 10, 0)
        self.canvas.viewport().installEventFilter(self)
        self.y_axis.setWidth(_AXIS_WIDTH)
        self.x_axis.setHeight(2 * self.legend.fontMetrics().height() + 6)
        for axis in (self.x_axis, self.y_axis):
            axis.enableAutoSIPrefix(False)
            axis.setStyle(tickFont=self.legend.font(), tickLength=0, hideOverlappingLabels=False)
            axis.label.setFont(self.legend.font())
            axis.setZValue(-1000)
        self._redraw()

    def _add(self, draw: Callable[[], object], name: str = "", role: str = "", shape: str = "") -> None:
        self._layers.append(draw)
        draw()
        if name:
            self.legend.set_entries([*self.legend.entries, (name, role, shape)])

    def _pen(self, role: str, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> Any:
        """pyqtgraph measures pens in the device's pixels."""
        return pg.mkPen(colour(role), width=width * (self._saving or self.devicePixelRatioF()), style=style)

    def _redraw(self) -> None:
        self.readout.dismiss()
        self.canvas.clear()
        self.canvas.setBackground(colour("surface"))
        for axis in (self.x_axis, self.y_axis):
            text = self._labels[axis.orientation]
            axis.setLabel(
                text.replace("Units", self._unit).replace("units", self._unit) if self._unit else text
            )
            axis.setPen(self._pen("border") if axis is self.x_axis else _NO_PEN)
            axis.setTickPen(self._pen("border"))
            axis.setTextPen(colour("muted"))
        for draw in self._layers:
            draw()


_NO_PEN: Any = QPen(Qt.PenStyle.NoPen)


class DatedPlot(Plot):
    """A chart whose x axis counts days."""

    def __init__(self, session: Session, title: str, y_label: str, height: int) -> None:
        super().__init__(session, title, "", y_label, height)
        self.x_axis.setHeight(self.legend.fontMetrics().height() + 6)
        self.y_axis.describe = lambda value: formats.number(value) if value else ""  # 0 would touch a date

    def frame_days(self, origin: date, left: float, right: float, top: float) -> None:
        """Day 0 is `origin`. The ticks are whole weeks apart, counted from it."""
        step = 7 * math.ceil((right - left) / 7 / _MOST_TICKS)
        inset = (right - left) / 40  # a label at the very end would be cut off
        days = range(step * math.ceil(left / step), math.floor(right - inset) + 1, step)
        self.x_axis.named = [(day, day_and_month(origin + timedelta(day), right - left > 400)) for day in days]
        top = max(top, 1)
        if len(whole_ticks(0, top, 2, True)) < 2:  # a low chart would have no number on its axis
            top = whole_ticks(0, 2 * top, 4, True)[1]
        self.frame(left, right, 0, top)

    def broken_band(self, x: Floats, low: Floats, high: Floats, name: str) -> None:
        """A band that leaves a gap where its values are NaN."""
        edges = np.flatnonzero(np.diff(np.isfinite(high), prepend=False, append=False))
        for start, end in edges.reshape(-1, 2).tolist():
            self.band(x[start:end], low[start:end], high[start:end], "accent")
        self.legend.set_entries([*self.legend.entries, (name, "accent_soft", "area")])
