"""Gettext catalogues of what a judge or an examinee reads: the bundled ones, and a laboratory's own."""

import io
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from gettext import c2py
from pathlib import Path
from string import Formatter

from gkt_desktop.bundled import resource
from gkt_desktop.folders import user_folder
from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.formats.text import read_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import SINGULAR
from gkt_desktop.model.labels import listed

ENGLISH = "en"
_CODE = re.compile(r"[a-z]{2,3}(_[a-z0-9]{2,8}){0,2}")
_LARGEST_BYTES = 2_000_000
_HEAD = """# GKT Desktop's short report, summary and forms. Leave what stands in {braces} as it is.
# An entry that is marked "fuzzy" is used, but the page then says that nobody has reviewed it.
# Once you have reviewed an entry, take that mark away. Put your name under Last-Translator."""


@dataclass(frozen=True)
class Translation:
    forms: tuple[str, ...]
    """One, or one for each of the language's plural forms."""
    plural: Callable[[int], int]
    is_reviewed: bool
    translator: str

    def text(self, count: int) -> str:
        return self.forms[min(self.plural(count), len(self.forms) - 1)]


@cache
def sources() -> dict[str, tuple[str, ...]]:
    """The English of each code: one text, or the singular and the plural."""
    topics = tomllib.loads(resource("findings", "court.toml").read_text(encoding="utf-8"))
    texts = {f"{topic}.{key}": text for topic, entries in topics.items() for key, text in entries.items()}
    return {
        code: (texts[code + SINGULAR], text) if code + SINGULAR in texts else (text,)
        for code, text in texts.items()
        if not code.endswith(SINGULAR)
    }


def languages() -> list[str]:
    found = (_normal(path.stem) for folder in _folders() for path in sorted(folder.glob("*.po")))
    return list(dict.fromkeys((ENGLISH, *filter(_CODE.fullmatch, found))))


def language_name(code: str) -> str:
    from babel import Locale, UnknownLocaleError

    try:
        return Locale.parse(code).english_name or code
    except (UnknownLocaleError, ValueError):
        return code


def known_code(code: str) -> str:
    """`fa` for `fa-IR`, where only that exists."""
    wanted, have = _normal(code or ENGLISH), languages()
    if found := next((one for one in (wanted, wanted.partition("_")[0]) if one in have), None):
        return found
    raise InputError(
        f'There is no catalogue for the language "{code}". Choose {listed(have, "or")}, or add a catalogue.'
    )


def translations(code: str) -> dict[str, Translation]:
    """The laboratory's entries take the place of the bundled ones."""
    paths = (path for folder in _folders() for path in sorted(folder.glob("*.po")) if _normal(path.stem) == code)
    return {key: one for path in paths for key, one in _read(path).items()}


def start_catalogue(code: str) -> Path:
    """The laboratory's file for that language, made if need be: every sentence, with any bundled translation."""
    from babel import Locale, UnknownLocaleError
    from babel.messages import Catalog
    from babel.messages.pofile import write_po

    if not _CODE.fullmatch(code := _normal(code)):
        raise InputError(f'"{code}" is no language code. Give one such as de, ar or pt_br.')
    path = _folders()[1] / f"{code}.po"
    if path.exists():
        return path
    try:
        locale = Locale.parse(code)
    except (UnknownLocaleError, ValueError):
        locale = None
    catalog = Catalog(locale, header_comment=_HEAD, project="GKT Desktop", last_translator="", fuzzy=False)
    bundled = translations(code)
    for key, english in sources().items():
        forms = bundled[key].forms if key in bundled else ("",) * catalog.num_plurals
        source, text = (english, forms) if len(english) > 1 else (english[0], forms[0])
        catalog.add(source, text, context=key, flags=["fuzzy"] if key in bundled else [])
    content = io.BytesIO()
    write_po(content, catalog, width=0, no_location=True)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The settings folder cannot be made: {error.strerror}. Check its permissions.") from None
    write_bytes(path, content.getvalue())
    return path


def _folders() -> tuple[Path, Path]:
    return resource("languages"), user_folder("config") / "languages"


def _normal(code: str) -> str:
    return code.strip().lower().replace("-", "_")


def _read(path: Path) -> Mapping[str, Translation]:
    from babel.messages.pofile import PoFileError, read_po

    try:
        catalog = read_po(io.StringIO(read_text(path, _LARGEST_BYTES)), abort_invalid=True)
        plural = c2py(catalog.plural_expr)
    except (PoFileError, ValueError, SyntaxError) as error:
        raise InputError(f"The catalogue {path} cannot be read: {error}. Correct it in a PO editor.") from None
    found = {}
    translator = catalog.last_translator.partition("<")[0].replace("FULL NAME", "").strip()
    for message in catalog:
        key, forms = message.context or "", _as_tuple(message.string)
        # One whose English has changed may no longer say the same.
        if _as_tuple(message.id) == sources().get(key) and all(forms):
            _check_names(path, key, forms)
            found[key] = Translation(forms, plural, not message.fuzzy, translator)
    return found


def _as_tuple(texts: object) -> tuple[str, ...]:
    return tuple(texts) if isinstance(texts, tuple | list) else (str(texts or ""),)


def _names(text: str) -> set[str]:
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def _check_names(path: Path, key: str, forms: tuple[str, ...]) -> None:
    """A sentence that lost a value would hide it from the court."""
    wanted = _names(sources()[key][-1])
    try:
        is_whole = all(_names(form) | (wanted & {"count"}) == wanted for form in forms)
    except ValueError:
        is_whole = False
    if not is_whole or (key == "page.digits" and len(forms[0]) != 10):
        names = listed(f"{{{name}}}" for name in sorted(wanted))
        need = "ten digits" if key == "page.digits" else f"{names}, and no other braces" if wanted else "no braces"
        raise InputError(f"In the catalogue {path}, the entry {key} must have {need}. Correct it.")
