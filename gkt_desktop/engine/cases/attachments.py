"""Signed consent forms and other papers that a case keeps."""

from pathlib import Path

from gkt_desktop.engine.cases.changes import next_key
from gkt_desktop.engine.cases.copying import store_bytes
from gkt_desktop.formats.case.archive import safe_name
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.audit import now
from gkt_desktop.model.case import Attachment, Case
from gkt_desktop.model.errors import InputError

LARGEST_BYTES = 200_000_000


def attach(file: CaseFile, path: Path, examination: str = "", is_consent: bool = False) -> None:
    """Byte for byte. Without an `examination` it belongs to the whole case."""
    try:
        if not 0 < path.stat().st_size <= LARGEST_BYTES:
            raise InputError(
                f"{path.name} is empty, or passes the limit of {LARGEST_BYTES // 10**6} MB. Choose another."
            )
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Choose a file that you may read.") from None
    stored = store_bytes(file, "attachments", safe_name(path.name), content)
    new = Attachment(file=stored, time=now(), is_consent=is_consent, examination=examination)

    def with_it(case: Case) -> Case:
        is_there = any(one.changed(time=new.time) == new for one in case.attachments.values())
        return case if is_there else case.changed(attachments=case.attachments | {next_key(case.attachments): new})

    file.record("details", f"Attached {stored.name}{', the signed consent' * is_consent}", with_it, examination)


def can_detach(case: Case, key: str) -> bool:
    """What a test may have relied on stays."""
    own = case.attachments[key].examination
    return not any(one.lock or one.declined for other, one in case.examinations.items() if own in ("", other))


def detach(file: CaseFile, key: str) -> None:
    if not can_detach(file.case, key):
        raise InputError("An attachment stays once its examination is locked. Attach the right file beside it.")
    attachment = file.case.attachments[key]

    def without(case: Case) -> Case:
        return case.changed(attachments={other: one for other, one in case.attachments.items() if other != key})

    file.record("details", f"Removed the attachment {attachment.file.name}", without, attachment.examination)
