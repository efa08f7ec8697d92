"""The case's test: designed, approved and locked, then given to everyone."""

from collections.abc import Sequence
from dataclasses import replace

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.copying import store_stimuli
from gkt_desktop.engine.cases.storing import load_inputs, store_model, stored_model, unpacked_plan
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.audit import now
from gkt_desktop.model.case import GKT, Approval, Basis, Case, CaseTest
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.presentation import Paradigm
from gkt_desktop.model.protocol import Protocol, Question
from gkt_desktop.model.screening import SCREENING
from gkt_desktop.model.trained import TrainedModel

LOCKED = "The case's test is locked. To change it for everyone, choose Amend in the Record panel."


def kind_of_test(protocol: Protocol) -> str:
    return SCREENING if protocol.presentation and protocol.presentation.paradigm is Paradigm.FIXED_ORDER else GKT


def is_locked(case: Case, kind: str = GKT) -> bool:
    return kind in case.tests and case.tests[kind].is_locked


def load_test(file: CaseFile, kind: str = GKT) -> Inputs | None:
    """A case from before format 3 has none of its own, so the test that was first given in it stands in."""
    if test := file.case.tests.get(kind):
        protocol = Protocol.checked(unpacked_plan(file, test.basis), "The case's test, in this release,")
        return Inputs(protocol, stored_model(file, test.basis))
    for key, one in file.case.examinations.items():
        if one.kind == kind and one.lock and (one.lock.basis.plan or {}).get("presentation"):
            return load_inputs(Place(file, key), basis=one.lock.basis.changed(source=None))
    return None


def with_locked_test(file: CaseFile, inputs: Inputs) -> Inputs:
    """A recording that comes into the case is analysed by the case's test, if that is locked."""
    test = load_test(file) if inputs.kind.id == GKT and is_locked(file.case) else None
    return replace(inputs, plan=test.plan, model=test.model, assumed=()) if test else inputs


def store_test(file: CaseFile, protocol: Protocol) -> None:
    """With its pictures and sounds, so that no other file need hold the probes."""
    kind = kind_of_test(protocol)
    if is_locked(file.case, kind):
        raise InputError(LOCKED)
    plan, stimuli = store_stimuli(file, protocol.model_dump(mode="json"))
    basis = Basis(plan=plan, stimuli=stimuli)
    test = file.case.tests.get(kind, CaseTest(basis=basis)).changed(basis=basis)
    file.record("test", "Edited the case's test", lambda case: case.changed(tests=case.tests | {kind: test}))


def without_secrecy(case: Case, questions: Sequence[Question], examination: str = "") -> list[str]:
    """The names of those whose probe has no note yet."""
    return [one.name for one in questions if one.probe and not case.secrecy_of(one, examination).is_complete]


def approve_test(file: CaseFile, protocol: Protocol, by: str, model: TrainedModel | None = None) -> None:
    if not by.strip():
        raise InputError("An approval needs the name of whoever gives it. Type it, and approve again.")
    if lacking := without_secrecy(file.case, protocol.questions):
        raise InputError(
            f"The secrecy of the probe is not noted for {listed(lacking, quoted=True)}. "
            "Note it under Test and secrecy in the Case panel, then approve the test."
        )
    lock_test(file, protocol, by.strip(), model)


def lock_test(file: CaseFile, protocol: Protocol, by: str, model: TrainedModel | None) -> None:
    """With its revision named and every default written out, so that the last examinee gets what the first did."""
    kind = kind_of_test(protocol)
    model = model if model and kind == GKT and model.method == protocol.method else None
    store_test(file, get_kind(GKT).settle(protocol, model) if kind == GKT else protocol)
    test = file.case.tests[kind]
    basis = test.basis.changed(model=store_model(file, model) if model else None)
    approvals = (*test.approvals, Approval(time=now(), by=by, basis=basis, reason=test.amendment))
    locked = test.changed(basis=basis, approvals=approvals, amendment="")
    summary = f"Approved and locked the case's test: {by}" if by else "Locked the case's test without an approval"
    file.record("approval", summary, lambda case: case.changed(tests=case.tests | {kind: locked}))


def amend_test(file: CaseFile, kind: str, reason: str) -> None:
    """Unlocks it. Tests already given keep their version, and every report of the case will say so."""
    if not reason.strip():
        raise InputError("A locked test is amended only with a reason. Give one.")
    test = file.case.tests[kind].changed(amendment=reason)
    summary = "Unlocked the case's test, to amend it"
    file.record("approval", summary, lambda case: case.changed(tests=case.tests | {kind: test}), reason=reason)
