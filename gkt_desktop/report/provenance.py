"""The end of a full report: the files with their hashes, the edits and the audit trail."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

from gkt_desktop.engine.cases.known_answers import attempts_before
from gkt_desktop.model.audit import sealed, shown_time
from gkt_desktop.model.case import CaseView
from gkt_desktop.report.blocks import Block, Cell, facts, heading, paragraph, styled, table, together

_HOW_TO_CHECK = (
    "To check this report, run “gkt verify CASE --seal” with the seal or its first 16 digits on the case file. "
    "That tests every hash, repeats each analysis, and shows that the case's history includes the one printed here."
)


def provenance(read: Sequence[Path], case: CaseView | None) -> list[Block]:
    if case is None:
        return _files([(path.name, *_measured(path)) for path in read if path.is_file()])
    basis, trail = case.examination.basis, sealed(case.trail)
    source = basis.source
    # A picture's hash would confirm a guess at it.
    stimuli = () if case.withholds else basis.stimuli
    files = [*(source.files if source else ()), *stimuli, *([basis.model] if basis.model else [])]
    files += [one.recording for one in attempts_before(case.case, case.key) if one.recording]
    attached = [
        (f"{'Signed consent' if one.is_consent else 'Attachment'}: {case.typed(one.file.name)}", one.file)
        for one in case.case.attachments.values()
        if one.examination in ("", case.key)
    ]
    named = [*((case.typed(file.name), file) for file in files), *attached]
    given = {"Import": source.options, "Edit": source.edits} if source else {}
    set_by_hand = [
        (f"{name}: {key.replace('_', ' ')}", case.typed(json.dumps(value, ensure_ascii=False)))
        for name, values in given.items()
        for key, value in values.items()
        if value not in (None, "", [], {}) and key != "version"
    ]
    # Other examinees' entries would give away their names and results.
    rows: list[list[Cell]] = [
        [
            str(entry.number),
            shown_time(entry.time),
            entry.action.capitalize() if case.withholds else entry.summary,
            styled(entry.hash[:8], mono=True),
        ]
        for entry in trail
        if entry.examination in ("", case.key)
    ]
    return [
        *_files([(name, file.size, file.sha256) for name, file in named]),
        *([heading("Set by the examiner"), facts(set_by_hand)] if set_by_hand else []),
        heading("Audit trail"),
        table(("", "Time", "Entry", "Hash"), rows, "r l 1 l", small=True),
        together(paragraph(["Seal: ", styled(trail[-1].hash, mono=True)]), paragraph(_HOW_TO_CHECK, small=True)),
    ]


def _files(files: list[tuple[str, int, str]]) -> list[Block]:
    rows: list[list[Cell]] = [[name, f"{size:,}", styled(sha256, mono=True)] for name, size, sha256 in files]
    return [heading("Files"), table(("File", "Bytes", "SHA-256"), rows, "1 r l", small=True)] if rows else []


def _measured(path: Path) -> tuple[int, str]:
    try:
        with path.open("rb") as file:
            return path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return 0, "could not be read"
