"""A protocol: the questions with their items and roles, then the method and its settings."""

from enum import StrEnum
from pathlib import PureWindowsPath
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, JsonValue, model_validator

from gkt_desktop.model.labels import label_key
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.revisions import Procedure, revision_or_newest, revisions, revisions_of
from gkt_desktop.model.settings import GateSettings, PreparationSettings, RuleSettings
from gkt_desktop.model.stored import NOT_BLANK, Stored

MOST_QUESTIONS = 200
MOST_ITEMS = 200
FRP_METHOD = "frp-knn"


class Role(StrEnum):
    PROBE = "probe"
    IRRELEVANT = "irrelevant"
    TARGET = "target"


class Item(Stored):
    """`label` is the item's marker. What the examinee saw or heard is `text`, or a file beside the protocol."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    label: str = Field(pattern=NOT_BLANK)
    role: Role
    text: str = ""
    picture: str = ""
    sound: str = ""

    @property
    def content(self) -> str:
        """What was shown, in words: its text, or its file's name. Empty where only the marker is known."""
        return self.text.strip() or PureWindowsPath(self.picture or self.sound).name

    @property
    def name(self) -> str:
        return self.content or self.label

    @property
    def is_only_sound(self) -> bool:
        return bool(self.sound) and not (self.text or self.picture)


class Question(Stored):
    """A question without a probe is a search: its items are ranked and the best is tested."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field("Question 1", pattern=NOT_BLANK)
    text: str = ""
    items: tuple[Item, ...] = Field(min_length=1, max_length=MOST_ITEMS)

    def items_of(self, role: Role) -> tuple[Item, ...]:
        return tuple(item for item in self.items if item.role is role)

    @property
    def probe(self) -> Item | None:
        return next(iter(self.items_of(Role.PROBE)), None)

    @model_validator(mode="after")
    def _has_one_probe_at_most(self) -> Self:
        if len(self.items_of(Role.PROBE)) > 1:
            raise ValueError(f'"{self.name}" has several probes. Give each probe a question of its own')
        return self


class Protocol(Stored):
    version: Literal[1] = 1
    name: str = ""
    questions: tuple[Question, ...] = Field((), max_length=MOST_QUESTIONS)
    method: str = "p300"
    """The one method that decides."""
    method_revision: int | None = Field(None, ge=1)
    """Pins the deciding method's revision, and with it every default. None takes the newest."""
    second_opinions: tuple[str, ...] = (FRP_METHOD, "bad", "bcd", "response-time")
    """Shown beside the verdict, never as a vote. The FRP method is shown whether it is listed or not."""
    seed: int = Field(0, ge=0, lt=2**31)
    preparation: PreparationSettings = Field(default_factory=PreparationSettings)
    gates: GateSettings = Field(default_factory=GateSettings)
    rule: RuleSettings = Field(default_factory=RuleSettings)
    method_settings: dict[str, dict[str, JsonValue]] = Field(default_factory=dict)
    """By method id. Each method checks its own."""
    presentation: Presentation | None = None

    @property
    def is_search(self) -> bool:
        return all(question.probe is None for question in self.questions)

    @property
    def procedure(self) -> Procedure:
        return Procedure(**revision_or_newest(self.method_revision).get("procedure", {}))

    def changed(self, **changes: Any) -> Self:
        """A pinned revision belongs to its method, as do its written-out defaults: neither passes to another."""
        if self.method_revision is None or changes.get("method", self.method) == self.method:
            return super().changed(**changes)
        own, revision = self.method_settings.get(self.method, {}), revisions().get(self.method_revision)
        frozen = revision["methods"].get(self.method) if revision else None
        as_frozen = frozen is not None and own == frozen["settings"]
        kept = {name: values for name, values in self.method_settings.items() if name != self.method or not as_frozen}
        return super().changed(**{"method_revision": None, "method_settings": kept} | changes)

    def unpinned(self) -> Self:
        """For new work: under the newest revision, with only those of the method's settings that someone chose."""
        if self.method_revision not in revisions_of(self.method)[:-1]:
            return self
        frozen = revisions()[self.method_revision]["methods"][self.method]["settings"]
        own = {name: one for name, one in self.method_settings.get(self.method, {}).items() if one != frozen.get(name)}
        return self.changed(method_revision=None, method_settings=self.method_settings | {self.method: own})

    def decided_by(self, method_id: str) -> Self:
        """The same analysis by another method: under the pinned revision, where that has it."""
        pinned = self.method_revision if self.method_revision in revisions_of(method_id) else None
        return self.changed(method=method_id, method_revision=pinned)

    @model_validator(mode="before")
    @classmethod
    def _with_the_pinned_defaults(cls, values: Any) -> Any:
        pinned = str(values.get("method_revision")) if isinstance(values, dict) else ""
        if not pinned.isdecimal() or int(pinned) not in revisions():
            return values
        frozen = revisions()[int(pinned)]["protocol"]
        given = {part: values.get(part, {}) for part in frozen}
        return values | {part: frozen[part] | own for part, own in given.items() if isinstance(own, dict)}

    @model_validator(mode="after")
    def _questions_are_distinct(self) -> Self:
        names = [question.name for question in self.questions]
        if len(set(names)) < len(names):
            raise ValueError("Two questions have the same name. Rename one")
        roles: dict[str, Role] = {}
        for item in (item for question in self.questions for item in question.items):
            key = label_key(item.label)
            if key in roles and not (roles[key] is item.role is Role.TARGET):
                raise ValueError(f'The label "{item.label}" is used for two items. Give each item a label of its own')
            roles[key] = item.role
        return self
