"""What makers and laboratories call the channels that are not EEG."""

import re

from gkt_desktop.model.recording import ChannelType

_TRIGGER = (
    r"^status$|^sti ?\d+$|^stim(?:ulus)?\b(?![ -]tra?c?k)|\bd?trig(?:gers?)?\b|\btrg\b|^markers?\b|^events?\b"
    r"|^markervalue|^trig(?:ger)?(?:in|out|line|chan|code|port)|^(?:din|lpt|mrk|mkr)\b"
)
# The first that fits decides.
_SENSORS = (
    (ChannelType.OTHER, r"gaze|pupil|eye ?track"),
    (
        ChannelType.EOG,
        r"eog|^eye|\b[lr]?[hv]?eyes?\b|\b[lr]oc\b|\b[lrud]?[hv]eo[lrudab]?\b|^(?:eeg )?[ils]o ?[12z](?!\w)|^io$"
        r"|^(?:eeg )?[lr](?:he|ve|io|so|eo)\b|^(?:vpva|vnvb|hphl|hnhr)\b|blink|canth|ocular|(?:infra|supra|sub)-?orbit",
    ),
    (ChannelType.ECG, r"e[ck]g|\bheart\b(?![ -]?rate)"),
    (ChannelType.EMG, r"emg|\b(?:chin|submental\w*|masseter|corrugator|zygomatic\w*|orbocc|orbicularis)\b"),
    (ChannelType.SKIN, r"\b(?:eda|gsr|sc[lr]?)\b|skin ?cond|electroderm"),
    (ChannelType.PULSE, r"\b(?:ppg|bvp|ple|plet|pleth\w*|pulse)\b"),
    (ChannelType.BREATH, r"\b(?:resp|rsp|respiration|breath\w*|air ?flow|thorax|abdomen)\b|pneumo"),
    (
        ChannelType.OTHER,
        # Light and sound; movement; the body; spare inputs; the amplifier's bookkeeping; figures derived from EEG.
        r"\b(?:photo\w*|photic|opto\w*|optical|diode|light|lightsensor|lux|lumin\w*|ldr|flash|screen|stim[ -]?tra?c?k"
        r"|audio\w*|sound\w*|mic|microphone|speaker|tone|voice|snore"
        r"|acc[xyz]?|accel\w*|gyro?[xyz]?|gyroscope|mag[xyz]|[xyz] dir|quat\w*|force|joystick|button"
        r"|temp|temperature|sao|spo|etco|heart[ -]?rate|bpm|ibi"
        r"|aux|misc|erg|ana|dc|ttl|sync|analog|digital|other"
        r"|battery|counter|packet|validation|interpolated|impedance|time ?stamp|marker(?:index|type)|[ce]q|quality"
        r"|delta|theta|alpha|beta|gamma|bursts|suppr)\b|\$",
    ),
)


def type_by_name(name: str) -> ChannelType | None:
    if re.search(_TRIGGER, _words(name)):
        return ChannelType.TRIGGER
    spellings = (_words(name), _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    return next((kind for words in spellings for kind, form in _SENSORS if re.search(form, words)), None)


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=\d)|[_.]", " ", name.casefold())
