"""The preparation of a method whose paper names its own band or rate."""

from typing import Any

from gkt_desktop.methods.base import Method
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.settings import HIGHEST_LOW_PASS_HZ, RATES_HZ, PreparationSettings


def own_preparation(method: Method[Any], protocol: Protocol, recording_rate_hz: float) -> PreparationSettings:
    """A filter that the protocol turns off stays off. But a method that is built for one rate still gets that."""
    usual, settings = protocol.preparation, method.settings_from(protocol)
    if not usual.keeps_rate:
        return method.preparation(usual, settings, recording_rate_hz)
    rate_hz = min(max(recording_rate_hz, RATES_HZ[0]), RATES_HZ[1])
    own = method.preparation(usual.changed(rate_hz=rate_hz), settings, recording_rate_hz)
    if own.rate_hz == rate_hz:
        return own.changed(rate_hz=usual.rate_hz)
    # The highest edge is capped by the rate, so it only keeps the resampling from aliasing.
    against_aliasing = {} if usual.low_pass else {"low_pass": True, "low_pass_hz": HIGHEST_LOW_PASS_HZ}
    return own.changed(own_rate=False, **against_aliasing)
