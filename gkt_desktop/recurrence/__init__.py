"""Recurrence analysis of one series: arrays in, numbers out.

The three public functions run on compiled kernels. Their plain NumPy definitions, which need no compiler, are the
modules ``embedding``, ``plot``, ``measures``, ``fuzzy`` and ``texture``.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gkt_desktop.recurrence.public import choose_embedding, frp_texture, rqa

__all__ = ["choose_embedding", "frp_texture", "rqa"]


def __getattr__(name: str) -> Any:
    # Start-up reads this package's settings, and must not pay for NumPy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gkt_desktop.recurrence import public

    globals()[name] = getattr(public, name)
    return globals()[name]
