"""Draws the Windows icon from the SVG. Run `python -m tools.release.icon` when the SVG changes."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

from tools.release.installer import ICON

SIZES = (16, 20, 24, 32, 40, 48, 64, 256)


def icon_from(svg: Path) -> bytes:
    """Qt writes only one size to an icon, and Windows wants each size drawn for itself."""
    pictures = [_png(svg, size) for size in SIZES]
    header = struct.pack("<3H", 0, 1, len(SIZES))
    offset = len(header) + 16 * len(SIZES)
    for size, picture in zip(SIZES, pictures, strict=True):
        header += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    return header + b"".join(pictures)


def _png(svg: Path, size: int) -> bytes:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(svg)).render(painter)
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


if __name__ == "__main__":
    ICON.write_bytes(icon_from(ICON.with_suffix(".svg")))
