"""The pictures and sounds of items."""

import hashlib
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Item, Protocol

SOUND_RATE_HZ = 48_000
SOUND_CHANNELS = 2
LARGEST_FILE_BYTES = 50_000_000
MOST_PIXELS = 50_000_000
PICTURE_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "WEBP", "TIFF")


@dataclass(frozen=True)
class Look:
    brightness: float
    """The mean grey level on the test's background, from 0 to 1."""
    aspect: float
    """Width over height."""


def read_sound(path: Path) -> np.ndarray:
    """frames × 2, as float32 at `SOUND_RATE_HZ`."""
    import miniaudio

    try:
        sound = miniaudio.decode(_read(path), miniaudio.SampleFormat.FLOAT32, SOUND_CHANNELS, SOUND_RATE_HZ)
    except miniaudio.MiniaudioError:
        raise InputError(f"{path.name} is no sound that can be played. Use a WAV, FLAC, MP3 or Ogg file.") from None
    if not sound.num_frames:
        raise InputError(f"{path.name} holds no sound. Record or export it again.")
    return np.frombuffer(sound.samples, np.float32).reshape(-1, SOUND_CHANNELS)


def picture_look(path: Path, background: str) -> Look:
    return _picture_look(path, background, file_hash(path))


def file_hash(path: Path) -> str:
    return hashlib.sha256(_read(path)).hexdigest()


def media_files(protocol: Protocol) -> list[Path]:
    names = (name for question in protocol.questions for item in question.items for name in (item.picture, item.sound))
    return [Path(name) for name in dict.fromkeys(names) if name]


def with_media_in(protocol: Protocol, folder: Path) -> Protocol:
    """The same protocol with its files' full paths, where it gives them from `folder`."""
    return with_media_renamed(protocol, lambda name: str((folder / name).absolute()))


def with_media_copied(protocol: Protocol, path: Path) -> Protocol:
    """Copies the files beside a protocol that is to be saved at `path`, so that both can be moved together."""
    folder = path.absolute().parent

    def copied(name: str) -> str:
        source = Path(name)
        if source.is_relative_to(folder):
            return source.relative_to(folder).as_posix()
        copy = folder / f"{path.stem} files" / f"{source.stem}-{file_hash(source)[:8]}{source.suffix}"
        try:
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(source, copy)
        except OSError as error:
            raise InputError(f"{source.name} cannot be copied ({error.strerror}). Choose another folder.") from None
        return copy.relative_to(folder).as_posix()

    return with_media_renamed(protocol, copied)


def with_media_renamed(protocol: Protocol, rename: Callable[[str], str]) -> Protocol:
    def renamed(item: Item) -> Item:
        return item.changed(picture=item.picture and rename(item.picture), sound=item.sound and rename(item.sound))

    return protocol.changed(
        questions=tuple(question.changed(items=tuple(map(renamed, question.items))) for question in protocol.questions)
    )


@lru_cache(maxsize=512)
def _picture_look(path: Path, background: str, _digest: str) -> Look:
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=PICTURE_FORMATS) as opened:
            if opened.width * opened.height > MOST_PIXELS:
                raise InputError(f"{path.name} passes the limit of {MOST_PIXELS:,} pixels. Scale it down.")
            opened.thumbnail((256, 256))
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError):
        raise InputError(f"{path.name} is no picture that can be shown. Use a PNG or JPEG file.") from None
    grey = Image.alpha_composite(Image.new("RGBA", picture.size, background), picture).convert("L")
    return Look(float(np.asarray(grey).mean() / 255), picture.width / picture.height)


def _read(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE_BYTES:
            raise InputError(f"{path.name} passes the limit of {LARGEST_FILE_BYTES // 10**6} MB. Use a smaller file.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path.name} cannot be read ({error.strerror}). Choose the item's file again.") from None
