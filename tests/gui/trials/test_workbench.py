from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from skimage.feature import graycomatrix

from gkt_desktop.engine.exploring.components import component_trials
from gkt_desktop.engine.exploring.exploration import applied
from gkt_desktop.engine.exploring.trial_images import trial_images
from gkt_desktop.engine.knowledge.opinions import opinion
from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.gui.trials.viewer import VIEWS
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.source import Source
from gkt_desktop.recurrence.fuzzy import fuzzy_plot
from gkt_desktop.report.epochs_export import write_epochs

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(small, show):
    panel = show("trials")
    QTest.mouseClick(panel.workbench, LEFT)
    return panel


@pytest.fixture
def view(panel, settle):
    def turn_to(title):
        tabs = panel.viewer.tabs
        settle()
        QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(list(VIEWS).index(title)).center())
        settle()
        return panel.viewer.view

    return turn_to


@pytest.fixture
def enter(panel, settle):
    panel.side_tabs.setCurrentIndex(1)

    def type_in(name, text):
        field = panel.settings.editors[name].widget
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        settle()

    return type_in


def test_settings_change_the_plots_at_once_and_unfit_ones_say_why(panel, enter, window):
    trio = panel.viewer.current.trio
    enter("dim", "3")
    enter("delay", "5")
    enter("neighbour_share", "20")
    assert trio.plot.raster.values.shape == (90, 90)
    assert set(trio.plot.raster.values.sum(axis=1)) == {17}
    enter("delay", "60")
    assert "Lower the dimension or the delay" in trio.plot.notice
    enter("offsets", "up")
    assert "two whole numbers" in window.message.text()
    assert panel.settings.editors["offsets"].widget.text() == "0,1"


def test_exploring_leaves_the_verdict_alone_until_it_is_applied_and_recorded(panel, enter, session, settle, answers):
    recorded, protocol = [], session.protocol
    session.plan_changed.connect(lambda: recorded.append(True))
    session.analysis.ask_opinions = lambda: None
    session.examine()
    enter("clusters", "4")
    answers.give(None)
    QTest.mouseClick(panel.settings.apply, LEFT)
    assert (session.protocol, session.analysis.out_of_date, recorded) == (protocol, False, [])

    answers.give("Apply")
    QTest.mouseClick(panel.settings.apply, LEFT)
    assert session.protocol.method_settings["frp-knn"]["recurrence"]["clusters"] == 4
    assert session.analysis.out_of_date
    assert session.undo.undoText() == "Apply explored recurrence settings"
    assert not panel.settings.apply.isEnabled()


def test_the_states_share_the_cursor_and_the_matrix_is_scikit_images(panel, view, point):
    states, trio = view("States"), panel.viewer.current.trio
    images = trio.shown.images
    grey = np.minimum(7, 8 * fuzzy_plot(images.memberships)).astype(np.uint8)
    assert states.cooccurrence.shares == pytest.approx(graycomatrix(grey, [1], [0], 8, normed=True)[:, :, 0, 0])
    assert states.memberships.raster.values.sum(axis=1) == pytest.approx(1)

    point(trio.plot, images.times_ms[20], images.times_ms[40])
    assert states.cooccurrence.dots == [[grey[20, 40], grey[20, 41]]]
    assert states.phase_space.dots == states.phase_space.points[[20, 40]].tolist()


def test_dragging_turns_the_phase_space(view, drag):
    space = view("States").phase_space
    before = space.points
    drag(space, (0, 0), (0.8, 0.3))
    assert np.abs(space.points - before).max() > 0.1


def test_a_click_on_the_information_curve_fixes_the_delay(panel, view, settle):
    curve = view("Embedding").information
    assert curve.choice.value() == panel.viewer.current.trio.shown.images.embedding.delay
    QTest.mouseClick(curve.viewport(), LEFT, pos=curve.pixel_at(7, 0.1).toPoint())
    settle()
    assert panel.viewer.current.trio.shown.images.embedding.delay == 7
    assert curve.caption == "Delay 7 (70 ms): fixed"


def test_a_pinned_trial_stays_while_others_are_shown(panel, session, settle):
    pinned = session.selection.trial
    QTest.mouseClick(panel.pin, LEFT)
    QTest.mouseClick(panel.header.next, LEFT)
    settle()
    assert (panel.viewer.view.trio.shown.index, panel.viewer.current.trio.shown.index) == (pinned, pinned + 1)


def test_the_denoised_trial_is_drawn_over_the_raw_one(panel, settle):
    panel.denoise.click()
    settle()
    waveform = panel.viewer.current.trio.waveform
    raw, denoised = waveform.curve.getData()[1], waveform.denoised.getData()[1]
    assert np.corrcoef(raw, denoised)[0, 1] > 0.5
    assert np.diff(denoised).std() < 0.7 * np.diff(raw).std()


def test_the_bars_behind_a_score_add_up_to_the_methods_score(view, session):
    drivers, trials = view("Score"), session.analysis.trials
    details = opinion(session.recording, session.protocol, "frp-timed").evidence.details
    parts = details["contributions"][trials.kept[: session.selection.trial].sum()]
    assert drivers.bars.opts["height"].sum() == pytest.approx(parts.sum())
    assert drivers.clusters.raster.values == pytest.approx(parts[0])


def test_the_scalp_map_shows_at_an_electrode_what_it_measured(view, session):
    head, trials = view("Scalp").roles[Role.PROBE].raster.values, session.analysis.trials
    at_cz = trials.data_uv[trials.kept & trials.has_role(Role.PROBE), 1, trials.window(300, 600)].mean()
    assert head[len(head) // 2, len(head) // 2] == pytest.approx(at_cz, abs=0.05)


def test_the_grids_show_each_role_and_a_difference(view):
    titles = [plot.title.split(" · ")[1] for plot in view("Paper's grid").plots[1]]
    assert titles == ["Target", "Irrelevant", "Probe"]
    _, irrelevant, probe, difference = (plot.raster.values for plot in view("Role means").plots[1])
    assert difference == pytest.approx(probe - irrelevant)


@pytest.mark.parametrize(("stop_ms", "has_plots"), [(240, True), (60, False)])
def test_trials_that_end_before_the_band_are_drawn_or_say_why_not(
    view, panel, session, tmp_path, settle, stop_ms, has_plots
):
    trials, path = session.analysis.trials, tmp_path / "short-epo.fif"
    window = trials.window(-200, stop_ms)
    short = replace(trials, data_uv=trials.data_uv[..., window], times_s=trials.times_s[window])
    write_epochs(short, session.recording, session.protocol, path)
    session.open(Source(paths=[path]))
    settle()
    session.set_plan(with_roles(session.recording, session.protocol.changed(questions=()), search=True)[0])
    for title in ("All trials", "Embedding"):
        assert view(title).empty.isVisible() is not (has_plots or title == "All trials")
    assert ("too few" not in panel.viewer.current.trio.plot.notice) is has_plots


def test_a_file_of_averages_without_targets_breaks_no_view(view, session, shared_data, settle, show):
    session.open(Source(paths=[shared_data / "number-averages" / "person-101-ave.fif"]))
    settle()
    session.set_plan(with_roles(session.recording, session.protocol, probe="3")[0])
    reasons = {title: shown.empty.text.text() for title in VIEWS if (shown := view(title)).empty.isVisible()}
    assert set(reasons) == {"Pinned", "Score", "Scalp"}
    assert "only averages" in reasons["Score"]
    assert "has 3 such channels" in reasons["Scalp"]
    assert "at least 3 kept trials" in show("features").inspector.summary.text()


def test_a_trial_made_ahead_is_the_one_asked_for_under_the_settings_now_in_force(panel, settle):
    settle()
    bench, first = panel.bench, panel.bench.index
    panel.header.step(1)
    settle()
    panel.header.step(1)
    bench.want_current()
    assert (bench.current.busy, bench.current.value.index) == (False, first + 2)
    settle()

    bench.change(clusters=4)
    panel.header.step(1)
    settle()
    shown = panel.viewer.current.trio.shown
    assert (shown.index, len(shown.images.centres)) == (first + 3, 4)


def test_a_component_is_shown_as_a_channel_with_its_plots(panel, session, settle):
    settle()
    chooser, bench = panel.header.channel, panel.bench
    at_cz = panel.viewer.current.trio.waveform.curve.getData()[1]
    chooser.setCurrentIndex(chooser.count() - 1)
    chooser.activated.emit(chooser.currentIndex())
    settle()
    components, shown = component_trials(session.recording, session.protocol), bench.current.value
    assert (chooser.value(), bench.channels[-3:]) == ("P300 component 1", components.channels)
    assert np.array_equal(shown.images.fuzzy_plot, trial_images(components, shown.index, shown.channel).fuzzy_plot)
    with pytest.raises(InputError, match="not a component"):
        applied(bench.exploration, session.protocol)

    session.set_edits(session.edits.changed(bad_spans_s=[(10, 14)]))
    settle()
    assert bench.channel == "P300 component 1" and bench.trials.kept.sum() < components.kept.sum()
    session.undo.undo()
    session.selection.set_channel("Cz")
    settle()
    assert bench.trials is session.analysis.trials
    assert np.array_equal(panel.viewer.current.trio.waveform.curve.getData()[1], at_cz)
