"""A case as an anonymised BIDS data set. It is built from a list of what may go out, never by removing what may not."""

import json
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.storing import load_inputs
from gkt_desktop.engine.knowledge.neutral import neutral
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.protocol_file import write_protocol
from gkt_desktop.formats.sharing import folder_beside, patiently
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.case import GKT, Examination
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import ChannelType, Event, Layout, Recording, Span
from gkt_desktop.preparation.reached import as_far_as_it_went
from gkt_desktop.preparation.showings import find_showings, items_by_label
from gkt_desktop.version import __version__

_TYPES = {ChannelType.TRIGGER: "TRIG", ChannelType.OTHER: "MISC"}
_EVENT_COLUMNS = {
    "trial_type": {"Description": "The item: its question, its role and, among several of that role, its number."},
    "role": {
        "Description": "The item's role in the test.",
        "Levels": {"probe": "A detail of the incident", "irrelevant": "A foil", "target": "An item to respond to"},
    },
    "correct": {"Description": "Whether the right key was pressed.", "Levels": {"1": "Right", "0": "Wrong or none"}},
}
_README = """EEG of a Guilty Knowledge Test, exported by GKT Desktop.

Names, dates, notes, file headers, results and the items' wording were left out. Items are named by question and role.
The signals are unfiltered, in their recorded units. Each session's protocol lies under code/.
"""


def export_bids(file: CaseFile, folder: Path, progress: Progress = SILENT) -> tuple[str, ...]:
    """Writes the new folder whole or not at all. Returns a sentence for each examination that was left out."""
    if not folder.parent.is_dir() or (folder.exists() and (not folder.is_dir() or any(folder.iterdir()))):
        raise InputError(f"{folder} cannot be used. Name a new or empty folder inside one that exists.")
    try:
        with folder_beside(folder) as scratch:
            left_out = _write(file, scratch / "set", progress)
            if folder.exists():
                shutil.copytree(scratch / "set", folder, dirs_exist_ok=True)
            else:
                patiently(lambda: (scratch / "set").rename(folder))
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Choose another folder.") from None
    Place(file, "").exported("an anonymised BIDS copy", folder)
    return left_out


def _write(file: CaseFile, root: Path, progress: Progress) -> tuple[str, ...]:
    sessions: dict[str, int] = {}
    left_out, simulated, examinations = [], False, file.case.examinations
    for done, (key, examination) in enumerate(examinations.items()):
        part = progress.part(done / len(examinations), (done + 1) / len(examinations))
        inputs = None if (obstacle := _obstacle(examination)) else load_inputs(Place(file, key), part)
        recording, protocol = (inputs.recording, inputs.plan) if inputs else (None, None)
        if recording is None or recording.layout is Layout.AVERAGES or not isinstance(protocol, Protocol):
            left_out.append(f"Examination {key} was left out: {obstacle or 'its file holds only averages'}.")
            continue
        sessions[examination.examinee] = session = sessions.get(examination.examinee, 0) + 1
        subject = list(sessions).index(examination.examinee) + 1
        _write_session(root, f"sub-{subject:02}", f"ses-{session:02}", recording, protocol)
        simulated |= recording.simulated
    if not sessions:
        raise InputError(f"The case has nothing to export. {' '.join(left_out)}".strip())
    description = {
        "Name": "Guilty Knowledge Test" + " (simulated data)" * simulated,
        "BIDSVersion": "1.9.0",
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "GKT Desktop", "Version": __version__}],
    }
    _write_json(root / "dataset_description.json", description)
    _write_json(root / "task-gkt_events.json", _EVENT_COLUMNS)
    _write_table(
        root / "participants.tsv", [("participant_id",), *((f"sub-{n + 1:02}",) for n in range(len(sessions)))]
    )
    (root / "README").write_text(_README + "\nIt holds simulated data.\n" * simulated, encoding="utf-8")
    return tuple(left_out)


def _obstacle(examination: Examination) -> str:
    if examination.kind != GKT:
        return "it is no Guilty Knowledge Test"
    if examination.declined or examination.answer("consent") == "no":
        return "the examinee did not consent"
    if examination.recording_began and not examination.analyses:
        return "it has no result"
    return "" if examination.basis.source and examination.basis.questions else "it is not complete"


def _write_session(root: Path, subject: str, session: str, recording: Recording, protocol: Protocol) -> None:
    folder, stem = root / subject / session / "eeg", f"{subject}_{session}_task-gkt"
    folder.mkdir(parents=True)
    protocol = as_far_as_it_went(recording, protocol)
    names, nameless = neutral(protocol)
    trials = find_showings(recording, items_by_label(recording, protocol))
    events = [
        Event(names[trial.label], trial.onset_s, response_time_s=trial.response_time_s, correct=trial.correct)
        for trial in trials
    ]
    step_s = 1 / recording.sfreq
    by_hand = tuple(Span(onset_s, onset_s + 2 * step_s) for onset_s in recording.bad_trial_onsets_s)
    bare = replace(recording, events=tuple(events), layout=Layout.CONTINUOUS, bad_spans=recording.bad_spans + by_hand)
    write_recording(bare, folder / f"{stem}_eeg.vhdr")
    rows = [
        (
            f"{trial.onset_s:.6f}",
            0,
            names[trial.label],
            trial.role.value,
            None if trial.response_time_s is None else f"{trial.response_time_s:.4f}",
            None if trial.correct is None else int(trial.correct),
        )
        for trial in trials
    ]
    headings = ("onset", "duration", "trial_type", "role", "response_time", "correct")
    _write_table(folder / f"{stem}_events.tsv", [headings, *rows])
    channels = [(one.name, _TYPES.get(one.type, one.type.upper()), one.unit or None) for one in recording.channels]
    _write_table(folder / f"{stem}_channels.tsv", [("name", "type", "units"), *channels])
    about = {
        "TaskName": "gkt",
        "SamplingFrequency": recording.sfreq,
        "EEGReference": "n/a",
        "PowerLineFrequency": "n/a",
        "SoftwareFilters": "n/a",
        "EEGChannelCount": len(recording.channels_of(ChannelType.EEG)),
        "EOGChannelCount": len(recording.channels_of(ChannelType.EOG)),
        "RecordingDuration": recording.duration_s,
        "RecordingType": "discontinuous" if recording.breaks else "continuous",
    }
    _write_json(folder / f"{stem}_eeg.json", about)
    (root / "code").mkdir(exist_ok=True)
    write_protocol(nameless, root / "code" / f"{stem}_protocol.toml")


def _write_json(path: Path, values: dict[str, Any]) -> None:
    path.write_text(json.dumps(values, indent=2) + "\n", encoding="utf-8")


def _write_table(path: Path, rows: list[Any]) -> None:
    lines = ("\t".join("n/a" if cell is None else str(cell).replace("\t", " ") for cell in row) for row in rows)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
