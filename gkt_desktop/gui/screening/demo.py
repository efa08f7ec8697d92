"""The screening demo: a simulated examinee, with a model of a simulated cohort."""

from gkt_desktop.gui.session import OPEN, Session
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.model.trained import TrainedModel


def open_demo(session: Session) -> None:
    def simulate(progress: Progress) -> tuple[Recording, TrainedModel]:
        from gkt_desktop.engine.screening.cohort import demo_model
        from gkt_desktop.simulation.screening import simulate_screening

        return simulate_screening(), demo_model(progress)

    def take(demo: tuple[Recording, TrainedModel]) -> None:
        session.adopt(demo[0], ScreeningSettings(), demo[1], apart=True, then=session.analyse)

    session.jobs.start(OPEN, simulate, take, label="Simulating a cohort and an examinee")
