"""How far a test got. One that was ended early is analysed as far as it went."""

from collections import Counter

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, label_key
from gkt_desktop.model.protocol import Protocol, Question, Role
from gkt_desktop.model.recording import EventKind, Layout, Recording
from gkt_desktop.preparation.showings import find_label

# Times the fewest probe trials that a test needs: some are always rejected.
_MARGIN = 2


def as_far_as_it_went(recording: Recording, protocol: Protocol) -> Protocol:
    """Without the last questions, if the test did not reach them. No item's role or signal plays a part."""
    shown = Counter[str | None]()
    # In the recorder's own file, an item that never came must not be taken for the key press of the same number.
    for label, count in recording.label_counts(EventKind.STIMULUS if recording.ended_early else None).items():
        shown[label_key(label)] += count

    def showings(question: Question) -> list[int]:
        return [shown[find_label(recording, one.label)] for one in question.items if one.role is not Role.TARGET] or [0]

    enough = _MARGIN * protocol.gates.fewest_probe_trials
    enough = min(enough, protocol.presentation.repetitions) if protocol.presentation else enough
    questions = list(protocol.questions)
    while len(questions) > 1 and recording.layout is not Layout.AVERAGES:
        counts = showings(questions[-1])
        # A label that is missing beside items that came often is a slip in the protocol, and is refused.
        if not ((min(counts) == 0 and max(counts) <= 1) or (recording.ended_early and min(counts) < enough)):
            break
        questions.pop()
    if recording.ended_early and questions:
        counts = [shown[find_label(recording, item.label)] for item in questions[0].items]
        if min(counts) == 0 and max(counts) <= 1 and shown.total() == sum(counts):
            raise InputError(
                f"The test was ended after {counted(sum(counts), 'trial')}, before every item had been shown, so there "
                "is nothing to analyse. The case keeps the recording. Give the test again, as a further examination."
            )
    is_whole = len(questions) == len(protocol.questions)
    return protocol if is_whole else protocol.model_copy(update={"questions": tuple(questions)})
