"""Marking the selected trials as bad, and taking the mark back. Both are edits: undoable, and in a case's trail."""

from gkt_desktop.gui.trials.bench import Bench
from gkt_desktop.model.labels import counted

_SAME_TIME_S = 0.001


def is_marked(bench: Bench, index: int) -> bool:
    """By the user, that is; a mark that came with the file stays."""
    assert bench.trials is not None
    onset_s = bench.trials.rows[index].onset_s
    return any(abs(onset_s - bad_s) <= _SAME_TIME_S for bad_s in bench.session.edits.bad_trial_onsets_s)


def toggle_marks(bench: Bench) -> None:
    """The trial on show decides which way all the selected ones go."""
    session, trials, current = bench.session, bench.trials, bench.index
    if trials is None or current is None:
        return
    chosen = session.selection.trials
    onsets_s = [trials.rows[index].onset_s for index in chosen]
    others = [
        bad_s
        for bad_s in session.edits.bad_trial_onsets_s
        if all(abs(bad_s - onset_s) > _SAME_TIME_S for onset_s in onsets_s)
    ]
    which = f"trial {current + 1}" if len(chosen) == 1 else counted(len(chosen), "trial")
    bad_s, what = (
        (others, f"Restore {which}") if is_marked(bench, current) else (others + onsets_s, f"Mark {which} bad")
    )
    with session.refusing():
        session.set_edits(session.edits.changed(bad_trial_onsets_s=sorted(bad_s)), what)
