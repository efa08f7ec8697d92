"""How a test is given. A setting with `exclude_if` is written only when used, so stored plans stay as they are."""

from enum import StrEnum
from operator import not_
from typing import Self

from pydantic import Field, model_validator

from gkt_desktop.model.stored import COLOUR, Stored

MOST_EARLY_LOOKS = 9


class Paradigm(StrEnum):
    THREE_STIMULUS = "three-stimulus"
    """One key for the target, another for the rest."""
    COMPLEX_TRIAL = "complex-trial"
    """Every item gets the same key. A digit string follows, and only that can be a target."""
    WATCHING = "watching"
    """No keys, as in the number test."""
    FIXED_ORDER = "fixed-order"
    """The items in the order that the protocol lists, as in a screening."""


class Keys(Stored):
    """Named as on the keyboard. The defaults are the same keys under every layout and script."""

    target: str = Field("Left", min_length=1, title="Target, or yes")
    other: str = Field("Right", min_length=1, title="Any other, or no")
    seen: str = Field("Space", min_length=1, title="Seen")

    @model_validator(mode="after")
    def _are_distinct(self) -> Self:
        names = {key.casefold() for key in (self.target, self.other, self.seen)}
        if len(names) < 3 or names & {"esc", "escape"}:
            raise ValueError("Choose three different keys, none of them Esc, which pauses the test")
        return self


class DigitTask(Stored):
    """The second half of a Complex Trial Protocol trial."""

    target: str = Field("11111", min_length=1)
    others: tuple[str, ...] = Field(("22222", "33333", "44444", "55555"), min_length=1, max_length=20)
    on_ms: float = Field(300.0, ge=30, le=10_000)
    off_ms: float = Field(1700.0, ge=0, le=10_000)
    recall_checks: int = Field(4, ge=0, le=50, description="Surprise questions about the last item, per block.")

    @model_validator(mode="after")
    def _target_is_distinct(self) -> Self:
        if self.target in self.others:
            raise ValueError("The target digits must differ from the other digit strings")
        return self


class EarlyStopping(Stored):
    after_blocks: tuple[int, ...] = Field(min_length=1, max_length=MOST_EARLY_LOOKS)
    """The evidence is looked at once every question has had this many blocks."""
    early_share: float = Field(0.4, gt=0, le=0.5)
    """The share of the rule's limit on p that the early looks divide among them. The last look has the rest."""


class Wording(Stored):
    """All else that the examinee reads, so that a test can be given in any language."""

    preview: str = Field(
        "", exclude_if=not_, description="Asks what the items mean. Empty: by the examinee's language."
    )
    go_on: str = "Press the space bar to go on."
    practice: str = "Practice"
    target: str = "Your target:"
    recall: str = "Was this the last item?   Yes: {target_key}   No: {other_key}"
    wrong_key: str = "Wrong key"
    rest: str = "Take a short rest."
    paused: str = "The test is paused."
    end: str = "The test is over. Thank you."


class MockPick(Stored):
    """The item that someone who knows nothing of the case took for the true one."""

    question: str
    offered: str
    """A digest of the items on offer: a pick says nothing about other items."""
    label: str


class Presentation(Stored):
    paradigm: Paradigm = Paradigm.THREE_STIMULUS
    on_ms: float = Field(1100.0, ge=30, le=120_000, title="Item shown for (ms)")
    off_ms: float = Field(500.0, ge=0, le=120_000, title="Blank after it (ms)")
    jitter_ms: float = Field(0.0, ge=0, le=30_000, title="Random extra blank, up to (ms)")
    lead_in_ms: float = Field(2000.0, ge=0, le=300_000, title="Blank before a block (ms)")
    repetitions: int = Field(30, ge=1, le=500, title="Repetitions of each item per block")
    blocks: int = Field(1, ge=1, le=50, title="Blocks per question")
    practice_repetitions: int = Field(2, ge=0, le=20, title="Repetitions in the practice")
    rest_s: float = Field(20.0, ge=0, le=3600, title="Rest between blocks (s)")
    order: tuple[str, ...] = Field((), max_length=2000)
    """For a fixed order: the labels of one block."""
    response_keys: Keys = Field(default_factory=Keys)
    digits: DigitTask = Field(default_factory=DigitTask)
    instructions: str = ""
    """{target_key}, {other_key}, {seen_key} and {target_digits} are filled in."""
    wording: Wording = Field(default_factory=Wording)
    item_height: float = Field(0.1, ge=0.02, le=0.5, title="Text height, as a share of the screen")
    picture_height: float = Field(0.5, ge=0.05, le=1, title="Picture height, as a share of the screen")
    foreground: str = Field("#f0f0f0", pattern=COLOUR)
    background: str = Field("#202020", pattern=COLOUR)
    photodiode_patch: bool = False
    early_stopping: EarlyStopping | None = None
    further_block: bool = Field(False, exclude_if=not_)
    """One more block of each question follows if the result at the planned end is inconclusive."""
    mock_picks: tuple[MockPick, ...] = ()

    @model_validator(mode="after")
    def _can_be_given(self) -> Self:
        if (self.paradigm is Paradigm.FIXED_ORDER) != bool(self.order):
            raise ValueError('A list of labels under "order" goes with the paradigm "fixed-order", and only with it')
        if self.paradigm is Paradigm.FIXED_ORDER and (self.early_stopping or self.further_block):
            raise ValueError("A test in a fixed order cannot stop early, or have a further block")
        if self.early_stopping:
            looks = list(self.early_stopping.after_blocks)
            if looks != sorted(set(looks)) or looks[0] < 1 or looks[-1] >= self.blocks:
                raise ValueError("Early looks must rise, and come before the last block. Add blocks or remove looks")
        return self
