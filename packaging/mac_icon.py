"""Draws the icon in macOS's format: PNG pictures of several sizes, each in a tagged block."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

_SIZES = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512, b"ic10": 1024}


def icns(svg: Path) -> bytes:
    return _block(b"icns", b"".join(_block(tag, _png(svg, size)) for tag, size in _SIZES.items()))


def _block(tag: bytes, content: bytes) -> bytes:
    return tag + struct.pack(">I", 8 + len(content)) + content


def _png(svg: Path, size: int) -> bytes:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(svg)).render(painter)
    buffer = QBuffer()
    image.save(buffer, "PNG")
    return bytes(buffer.data().data())
