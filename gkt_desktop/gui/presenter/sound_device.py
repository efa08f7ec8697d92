"""Opens this computer's sound output."""

from contextlib import suppress
from typing import Any

from gkt_desktop.acquisition.media import SOUND_CHANNELS, SOUND_RATE_HZ
from gkt_desktop.model.errors import InputError

# PulseAudio queues only one, and with 10 ms ran dry now and then on a busy computer.
BUFFER_MS = 20
_NO_DEVICE = "This computer has no sound output, and the test has sounds. Connect a loudspeaker or headphones."


def start_device(buffers: Any) -> Any:
    """A running `miniaudio.PlaybackDevice`, which draws on the started generator `buffers`."""
    import miniaudio

    # The null backend would play into the void without a word.
    backends = sorted(miniaudio.get_enabled_backends() - {miniaudio.Backend.NULL}, key=lambda backend: backend.value)
    # Opened by its id, an output that is unplugged stops. Opened as "the default", it would be swapped unnoticed
    # for another, with another delay.
    for device_id in dict.fromkeys((_default_id(backends), None)):
        with suppress(miniaudio.MiniaudioError):
            device = miniaudio.PlaybackDevice(
                miniaudio.SampleFormat.FLOAT32, SOUND_CHANNELS, SOUND_RATE_HZ, BUFFER_MS, device_id, backends=backends
            )
            device.start(buffers)
            return device
    raise InputError(_NO_DEVICE)


def _default_id(backends: list[Any]) -> Any:
    """None where the system names no default. `miniaudio.Devices` does not say which one it is."""
    from miniaudio import ffi, lib

    context, found, count = ffi.new("ma_context *"), ffi.new("ma_device_info **"), ffi.new("ma_uint32 *")
    if lib.ma_context_init([backend.value for backend in backends], len(backends), ffi.NULL, context) != lib.MA_SUCCESS:
        return None
    try:
        lib.ma_context_get_devices(context, found, count, ffi.NULL, ffi.NULL)
        outputs = (found[0][place] for place in range(count[0]))
        return next((ffi.new("ma_device_id *", output.id) for output in outputs if output.isDefault), None)
    finally:
        lib.ma_context_uninit(context)
