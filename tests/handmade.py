"""Small recordings and trials whose right answers are known by construction."""

import numpy as np

from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, Recording
from gkt_desktop.model.trials import Trial, Trials

LABELS = ("probe", "a", "b", "c", "d")


def protocol_of(labels=LABELS, probe="probe", shuffles=2000, **fields):
    def role(label):
        return Role.PROBE if label == probe else Role.TARGET if label == "target" else Role.IRRELEVANT

    items = tuple(Item(label=label, role=role(label)) for label in labels)
    return Protocol(questions=(Question(items=items),), rule={"shuffles": shuffles}, **fields)


def noise_recording(names=("Fz", "Cz", "Pz"), sfreq=250.0, trials=40, noise_uv=5.0, labels=LABELS):
    """White noise, with a marker every 2 s from 5 s on. Tests write into `recording.signal.samples`."""
    samples = noise_uv * np.random.default_rng(0).standard_normal((len(names), round((2 * trials + 10) * sfreq)))
    channels = tuple(Channel(name, ChannelType.EOG if "EOG" in name else ChannelType.EEG) for name in names)
    events = tuple(Event(labels[n % len(labels)], 5.0 + 2 * n) for n in range(trials))
    return Recording("test", sfreq, channels, ArraySignal(samples), events)


def add_bump(recording, at_s, size_uv, width_s=0.06, channels=slice(None)):
    times_s = np.arange(recording.signal.n_samples) / recording.sfreq
    recording.signal.samples[channels] += size_uv * np.exp(-0.5 * ((times_s - at_s) / width_s) ** 2)


def trials_of(labels, protocol, data_uv=None, **row_fields):
    """Trials of −200 to 1300 ms at Pz. Each of `row_fields` has one value per trial."""
    places = {item.label: (item.role, n) for n, question in enumerate(protocol.questions) for item in question.items}
    rows = tuple(
        Trial(2.0 * n, label, *places[label], **{name: values[n] for name, values in row_fields.items()})
        for n, label in enumerate(labels)
    )
    times_s = np.arange(-50, 326) / 250
    data_uv = np.zeros((len(rows), len(times_s))) if data_uv is None else data_uv
    return Trials(data_uv[:, None], times_s, 250.0, ("Pz",), dict.fromkeys(("Fz", "Cz", "Pz"), "Pz"), rows)
