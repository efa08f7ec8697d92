"""The demo as a whole case. Nobody in it exists."""

from gkt_desktop.engine.cases import changes
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.case import Details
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


def demo_case(progress: Progress = SILENT) -> CaseFile:
    """Not yet analysed or saved. Its one examination has the key "1"."""
    progress.report(0, "Simulating an examinee")
    recording, protocol = demo()
    file = CaseFile.new()
    try:
        file.record("details", "Filled in the details", lambda case: case.changed(details=_DETAILS))
        key = changes.add_examination(file, changes.add_examinee(file, "Simulated examinee"), today=True)
        changes.set_plan(file, key, protocol)
        before = {
            "instrument": f"The built-in simulator, with {len(recording.channels)} channels.",
            "checklist": {name: Answer(answer=point.usual) for name, point in CHECKLIST.items()},
            "secrecy": {question.name: _SECRECY for question in protocol.questions},
        }
        file.record("details", "Filled in the checklist", lambda case: case.with_examination(key, **before), key)
        changes.attach_recording(file, key, recording, None, progress.part(0.5, 1))
        debrief = {name: Answer(answer=point.usual) for name, point in DEBRIEF.items()}
        file.record("details", "Filled in the debrief", lambda case: case.with_examination(key, debrief=debrief), key)
    except BaseException:
        file.close()
        raise
    return file
