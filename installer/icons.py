"""The application's icon in each system's format."""

from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from installer.places import ICON

_LARGEST = 1024


def write_icons(folder: Path) -> None:
    image = QImage(_LARGEST, _LARGEST, QImage.Format.Format_RGBA8888)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    picture = Image.frombytes("RGBA", (_LARGEST, _LARGEST), bytes(image.constBits()))
    picture.save(folder / "gkt-desktop.ico")
    picture.save(folder / "gkt-desktop.icns")
    picture.resize((256, 256), Image.Resampling.LANCZOS).save(folder / "gkt-desktop.png")
