"""The demo as a whole case. Nobody in it exists."""

from gkt_desktop.engine.cases.changes import Place, add_examination, add_examinee
from gkt_desktop.engine.cases.storing import store_inputs
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.case import Details, probe_key
from gkt_desktop.model.interview import CHECKLIST, DEBRIEF, Answer, Secrecy
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.simulation.demo import demo

_DETAILS = Details(
    reference="DEMO-1",
    title="Simulated mock theft",
    incident="A made-up theft: a ring in a green box was taken from an office drawer.",
    purpose="To find out whether the examinee recognises three details that were never made public.",
    examiner="Simulated examiner",
)
_SECRECY = Secrecy(
    source="The script of the mock theft.", kept="Known only to the examiner; never said or shown.", leaked="no"
)


def fill_in_demo(file: CaseFile, progress: Progress = SILENT) -> Place:
    """Makes a new case the demo, not yet analysed."""
    progress.report(0, "Simulating an examinee")
    recording, protocol = demo()
    file.record("details", "Filled in the details", lambda case: case.changed(details=_DETAILS))
    place = Place(file, add_examination(file, add_examinee(file, "Simulated examinee", "suspect"), today=True))
    place.change(
        "details",
        "Filled in the checklist",
        instrument=f"The built-in simulator, with {len(recording.channels)} channels.",
        checklist={name: Answer(answer=point.usual) for name, point in CHECKLIST.items()},
    )
    secrecy = {probe_key(question): _SECRECY for question in protocol.questions}
    file.record("details", "Noted the secrecy of the probes", lambda case: case.changed(secrecy=secrecy))
    store_inputs(place, Inputs(protocol).with_recording(recording), progress=progress.part(0.5, 1))
    debrief = {name: Answer(answer=point.usual) for name, point in DEBRIEF.items()}
    place.change("details", "Filled in the debrief", debrief=debrief)
    return place
