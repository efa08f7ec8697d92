"""The mock-suspect check: people who know nothing of the case guess the true item. Fair items share the guesses."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scipy.special import bdtrc

from gkt_desktop.acquisition.schedule import in_blind_order
from gkt_desktop.model.presentation import MockPick
from gkt_desktop.model.protocol import Item, Question, Role

FAVOURITE_P = 0.05
AMPLE_PEOPLE = 10


@dataclass(frozen=True)
class MockOutcome:
    picks: Counter[str]
    """By label."""
    favourite: Item | None
    """An item picked more often than chance explains."""
    summary: str


def on_offer(question: Question) -> list[Item]:
    return [item for item in in_blind_order(question.items) if item.role is not Role.TARGET]


def pick(question: Question, item: Item) -> MockPick:
    return MockPick(question=question.name, offered=_digest(question), label=item.label)


def mock_outcome(question: Question, picks: Sequence[MockPick]) -> MockOutcome:
    """Only picks among the items as they are now count."""
    items, digest = on_offer(question), _digest(question)
    counts = Counter(one.label for one in picks if one.offered == digest)
    people = counts.total()
    if not people:
        return MockOutcome(counts, None, "Nobody has been asked about these items yet.")

    def p_value(item: Item) -> float:
        # The probe is named beforehand. Any other item is one of several that might have drawn the guesses.
        tries = 1 if item.role is Role.PROBE else len(items)
        return min(1.0, tries * float(bdtrc(counts[item.label] - 1, people, 1 / len(items))))

    likeliest = min(items, key=p_value)
    if p_value(likeliest) <= FAVOURITE_P:
        summary = (
            f'{counts[likeliest.label]} of {people} mock suspects picked "{likeliest.name}", more than chance explains '
            f"(p = {p_value(likeliest):.2g}). Replace it, or make the others as plausible."
        )
        return MockOutcome(counts, likeliest, summary)
    few = f" Ask at least {AMPLE_PEOPLE}, or an unfair item is easily missed." if people < AMPLE_PEOPLE else ""
    return MockOutcome(counts, None, f"Of {people} asked, no item drew more picks than chance explains.{few}")


def _digest(question: Question) -> str:
    """A file counts by its size, not its name: saving a protocol renames them."""
    offered = sorted((item.label, item.text, _size(item.picture), _size(item.sound)) for item in on_offer(question))
    return hashlib.sha256(repr((question.text, offered)).encode()).hexdigest()[:16]


def _size(name: str) -> int:
    return Path(name).stat().st_size if name and Path(name).is_file() else 0
