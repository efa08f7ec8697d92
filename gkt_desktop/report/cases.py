"""The table of reports, by kind of examination. Each module has `build_report(result, recording, progress, case)`."""

from importlib import import_module
from typing import Any

from gkt_desktop.model.case import GKT, CaseView
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.report.blocks import Document

_MODULES = {GKT: "examination", "screening": "screening"}


def case_report(result: Any, recording: Recording, progress: Progress, case: CaseView) -> Document:
    module = import_module(f"{__package__}.{_MODULES[case.examination.kind]}")
    document: Document = module.build_report(result, recording, progress, case)
    return document
