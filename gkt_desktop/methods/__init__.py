"""The table of methods. A method is one module that exposes `METHOD`, and one line here."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed

if TYPE_CHECKING:
    from gkt_desktop.methods.base import Method

_MODULES = {
    "p300": "p300",
    "bad": "bad",
    "bcd": "bcd",
    "frp-knn": "frp_knn",
    "rqa-knn": "rqa_knn",
    "frp-timed": "frp_timed",
    "rqa-lda": "rqa_lda",
    "wavelet-swlda": "wavelet_swlda",
    "wavelet-modular": "wavelet_modular",
    "xdawn": "xdawn",
    "response-time": "response_time",
    "autonomic": "autonomic",
    "fused": "fused",
}

METHOD_IDS = tuple(_MODULES)


def get_method(method_id: str) -> "Method[Any]":
    """Imports the method on first use: some need libraries that take seconds to load."""
    key = method_id.strip().casefold().replace("_", "-")
    if key not in METHOD_IDS:
        raise InputError(f'There is no method "{method_id}". Choose {listed(METHOD_IDS, "or")}.')
    method: Method[Any] = import_module(f"{__name__}.{_MODULES[key]}").METHOD
    return method
