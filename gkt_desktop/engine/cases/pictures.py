"""A case's letterhead and pictures, as its report prints them."""

import io
from pathlib import Path
from typing import Any

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.copying import store_bytes
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.case import CaseView
from gkt_desktop.model.errors import InputError

_LOGO_PIXELS, _THUMBNAIL_PIXELS = (1200, 450), (300, 200)


def view(place: Place, withholds: bool = False) -> CaseView:
    file, contents, images = place.file, place.file.contents, {}
    stimuli = {
        one.path: one for examination in contents.case.examinations.values() for one in examination.basis.stimuli
    }
    for stimulus in () if withholds else stimuli.values():
        if thumbnail := _as_png(file.read(stimulus), _THUMBNAIL_PIXELS):
            images[stimulus.path] = thumbnail
    if logo := contents.case.letterhead.logo:
        images[logo.path] = file.read(logo)
    return CaseView(contents.case, place.key, contents.trail, images, file.faults, withholds)


def set_letterhead(file: CaseFile, **changes: Any) -> None:
    """`laboratory`, `paper`, or `logo` as the bytes from `read_logo`, or None."""
    if changes.get("logo"):
        changes["logo"] = store_bytes(file, "letterhead", "logo.png", changes["logo"])
    file.record("details", "Changed the letterhead", lambda c: c.changed(letterhead=c.letterhead.changed(**changes)))


def read_logo(path: Path) -> bytes:
    try:
        image = _as_png(path.read_bytes(), _LOGO_PIXELS)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Choose another logo.") from None
    if image is None:
        raise InputError(f"{path.name} is not a picture that can be printed. Choose a PNG or JPEG file.")
    return image


def _as_png(content: bytes, most_pixels: tuple[int, int]) -> bytes | None:
    """Any common picture, upright, in RGB and no larger than a report needs; None if it is no picture."""
    from PIL import Image, ImageOps

    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP")) as opened:
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    image.thumbnail(most_pixels)
    image.info.clear()
    output = io.BytesIO()
    image.save(output, "PNG")
    return output.getvalue()
