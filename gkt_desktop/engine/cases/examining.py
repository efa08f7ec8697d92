"""From what a case stores to a result, and from a result back into the case."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from gkt_desktop.engine.cases.changes import as_png, lock
from gkt_desktop.engine.cases.storing import with_stimuli_renamed
from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.audit import now, storable
from gkt_desktop.model.case import Analysis, Basis, Case, CaseView
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Source
from gkt_desktop.version import __version__

_THUMBNAIL_PIXELS = (300, 200)
# Words may be improved between releases, and assumptions made on import are not made again.
_NOT_COMPARED = frozenset(
    ("version", "software", "recording", "headline", "reasons", "advice", "finding", "warnings", "second_opinions")
)
_TOLERANCE = 1e-4
# Rounding can move a shuffle or two across the statistic.
_SHARE_TOLERANCE = 3e-4


@dataclass(frozen=True, eq=False)
class Material:
    """An examination's basis, ready to use while its case is open."""

    plan: Any
    source: Source | None
    recording: Recording | None
    model: Any


def choose_examination(case: Case, wanted: str | None = None) -> str:
    """The one asked for; otherwise the latest that has a recording, or just the latest."""
    if not case.examinations:
        raise InputError("The case has no examination yet. Open it in the window and add one.")
    if wanted is None:
        return ([key for key, one in case.examinations.items() if one.basis.source] or list(case.examinations))[-1]
    if wanted not in case.examinations:
        raise InputError(f'The case has no examination "{wanted}". Choose {listed(case.examinations, "or")}.')
    return wanted


def load(
    file: CaseFile, key: str, progress: Progress = SILENT, basis: Basis | None = None, edited: bool = True
) -> Material:
    """`basis` is that of an earlier analysis. With `edited` false, the recording comes without the source's edits."""
    from gkt_desktop.formats.opening import open_recording

    kind, basis = get_kind(file.case.examinations[key].kind), basis or file.case.examinations[key].basis
    stored = basis.source
    folder = file.unpack((*basis.stimuli, *(stored.files if stored else ())), progress.part(0, 0.5))
    unpacked = {stimulus.path: str(folder / stimulus.path) for stimulus in basis.stimuli}
    values = with_stimuli_renamed(basis.plan, lambda named: unpacked.get(named, named))
    plan = None if values is None else kind.plan_type.checked(values, "The case's protocol")
    model = basis.model and kind.model_type.checked(json.loads(file.read(basis.model)), "The case's model")
    if stored is None:
        return Material(plan, None, None, model)
    places = {"paths": [folder / path for path in stored.paths], "events": [folder / path for path in stored.events]}
    source = Source.checked({**places, "options": stored.options, "edits": stored.edits}, "The case's recording")
    recording = open_recording(source if edited else source.changed(edits={}), progress.part(0.5, 1))
    recording = replace(recording, name=stored.name, simulated=recording.simulated or stored.simulated)
    return Material(plan, source, recording, model)


def examine(file: CaseFile, key: str, progress: Progress = SILENT) -> tuple[Any, Recording]:
    """Analyses the examination as it stands, and records the result if it is a new one."""
    material = load(file, key, progress.part(0, 0.4))
    if material.recording is None or material.plan is None:
        lacking = "recording" if material.recording is None else "protocol"
        raise InputError(f"Examination {key} has no {lacking} yet. Open the case in the window and add one.")
    kind = get_kind(file.case.examinations[key].kind)
    result = kind.run(material.recording, material.plan, material.model, progress.part(0.4, 1))
    record_analysis(file, key, result.to_dict(), material.plan, material.model)
    return result, material.recording


def record_analysis(file: CaseFile, key: str, result: dict[str, Any], plan: Any, model: Any = None) -> None:
    """`result` must come from the examination's present basis. Getting the recorded result again is no event."""
    examination = file.case.examinations[key]
    outcome = storable({name: value for name, value in result.items() if name != "second_opinions"})
    if examination.current and not any(disagreements(examination.current.result, outcome)):
        return
    lock(file, key)
    rates = get_kind(examination.kind).error_rates(plan, model)
    analysis = Analysis(time=now(), software=__version__, basis=examination.basis, result=outcome, error_rates=rates)
    file.record(
        "analysis",
        f"Analysis {len(examination.analyses) + 1}: {outcome_words(analysis)}",
        lambda case: case.with_examination(key, analyses=(*case.examinations[key].analyses, analysis)),
        key,
    )


def outcome_words(analysis: Analysis) -> str:
    from gkt_desktop.model.labels import format_p

    verdict, p_value = str(analysis.result.get("verdict")).replace("_", " "), analysis.result.get("p_value")
    return f"{verdict} ({format_p(p_value)})" if isinstance(p_value, int | float) else verdict


def disagreements(recorded: Any, found: Any, place: str = "") -> Iterator[str]:
    """Where a result differs from the recorded one by more than another computer's rounding."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        for name in recorded:
            if name not in _NOT_COMPARED:
                yield from disagreements(recorded[name], found.get(name), f"{place}.{name}".lstrip("."))
    elif isinstance(recorded, list) and isinstance(found, list | tuple) and len(recorded) == len(found):
        for position, pair in enumerate(zip(recorded, found, strict=True), 1):
            yield from disagreements(*pair, f"{place}.{position}")
    elif isinstance(recorded, float) and isinstance(found, int | float):
        allowed = _SHARE_TOLERANCE if place.endswith(("p_value", "share")) else _TOLERANCE * max(1, abs(recorded))
        if not abs(recorded - found) <= allowed:
            yield f"{place} was {recorded:.6g} and is now {found:.6g}"
    elif recorded != found:
        yield f"{place} was {json.dumps(recorded)[:60]} and is now {json.dumps(found)[:60]}"


def view(file: CaseFile, key: str) -> CaseView:
    contents = file.contents
    images = {}
    for stimulus in contents.case.examinations[key].basis.stimuli:
        if thumbnail := as_png(file.read(stimulus), _THUMBNAIL_PIXELS):
            images[stimulus.path] = thumbnail
    if logo := contents.case.letterhead.logo:
        images[logo.path] = file.read(logo)
    return CaseView(contents.case, key, contents.trail, images, file.faults)
