"""Trained models and validations, as JSON files. Reading one runs no code."""

import json
from pathlib import Path
from typing import Any

from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.rates import Validation
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel

MODEL_SUFFIX = ".gktmodel"
_MOST_BYTES = 64 * 2**20
_VERSION = 2


def read_model(path: Path) -> TrainedModel:
    advice = "Choose a file made by gkt train or in the Cohort panel."
    content = _read(path, "model", advice)
    if content.get("format") != "gkt-model":
        raise InputError(f"{path.name} is not a model file. {advice}")
    return TrainedModel.checked(content, f"The model {path.name}")


def write_model(model: TrainedModel, path: Path) -> None:
    _write(model, path)


def read_validation(path: Path) -> Validation:
    return Validation.checked(_read(path, "validation", "Evaluate the cohort again."), f"The validation {path.name}")


def write_validation(validation: Validation, path: Path) -> None:
    _write(validation, path)


def _write(stored: Stored, path: Path) -> None:
    write_bytes(path, f"{stored.model_dump_json(indent=1)}\n".encode())


def _read(path: Path, kind: str, advice: str) -> dict[str, Any]:
    def refuse(constant: str) -> float:
        raise ValueError(constant)

    try:
        if not path.is_file():
            raise InputError(f"There is no {kind} file {path}. {advice}")
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path.name} is past the {_MOST_BYTES >> 20} MB limit of a {kind} file. {advice}")
        content = json.loads(path.read_bytes(), parse_constant=refuse)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict):
        raise InputError(f"{path.name} is not a {kind} file, or it is damaged. {advice}")
    if isinstance(content.get("version"), int) and content["version"] > _VERSION:
        raise InputError(f"{path.name} was written by a newer GKT Desktop. Update the program to read it.")
    return content
