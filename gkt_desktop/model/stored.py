"""The base of everything that is stored or set by a user."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from gkt_desktop.model.errors import InputError

_MOST_FAULTS_SHOWN = 3
NOT_BLANK, COLOUR = r"\S", r"^#[0-9a-fA-F]{6}$"
_PATTERN_FAULTS = {NOT_BLANK: "it is empty; fill it in", COLOUR: "give a colour as in #202020"}


class Stored(BaseModel):
    """Frozen and strict about names, so that a misspelt setting is an error and never a silent default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, values: Any, what: str) -> Self:
        """Builds one from a user's values; `what` names them in the error, as in "The protocol test.toml"."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(f"{what} cannot be used. {_describe(error)}") from None

    def changed(self, **changes: Any) -> Self:
        """A validated copy with other values."""
        return self.checked({**dict(self), **changes}, "The change")


class Record(Stored):
    """Written by the program, not by hand. Fields that a later release has added are carried along untouched."""

    model_config = ConfigDict(extra="allow")


def _describe(error: ValidationError) -> str:
    faults = []
    for fault in error.errors()[:_MOST_FAULTS_SHOWN]:
        place = ".".join(str(part + 1) if isinstance(part, int) else part for part in fault["loc"])
        cause = fault["msg"].removeprefix("Value error, ").rstrip(".")
        if fault["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            cause = "there is no such setting; check its spelling"
        elif fault["type"] == "string_pattern_mismatch":
            cause = _PATTERN_FAULTS.get(fault["ctx"]["pattern"], cause)
        faults.append(f"{place}: {cause}." if place else f"{cause}.")
    return " ".join(faults)
