"""The methods paragraph of the open examination."""

from PySide6.QtWidgets import QWidget

from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.report.methods_text import check_text_path, outcome_paragraph, write_paragraph


def export_methods(session: Session, parent: QWidget) -> None:
    if (outcome := session.analysis.current) is None:
        return
    paragraph = outcome_paragraph(outcome)
    if path := ask.save_file(parent, "Export methods paragraph", "methods.txt", "Text (*.txt)"):
        check_text_path(path)
        check_outputs(outcome.inputs.to_analyse().files, path)
        session.export("the methods paragraph", path, lambda _: write_paragraph(paragraph, path))
