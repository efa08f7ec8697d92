"""The simulated senders, by maker. What no source told is marked as assumed, and so is every `Transport`."""

from benchmarks.senders.emission import Sender
from benchmarks.senders.makers import (
    ant,
    biosemi,
    brain_products,
    emotibit,
    emotiv,
    gtec,
    mbraintrain,
    muse,
    neuroelectrics,
    openbci,
    openbci_gui,
    scripts,
    unicorn,
)

_MAKERS = (
    openbci,
    openbci_gui,
    muse,
    ant,
    emotibit,
    unicorn,
    brain_products,
    biosemi,
    emotiv,
    gtec,
    neuroelectrics,
    mbraintrain,
    scripts,
)
SENDERS: dict[str, Sender] = {name: sender for maker in _MAKERS for name, sender in maker.SENDERS.items()}
