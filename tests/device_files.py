"""One small recording as each maker's program writes it, made without the code under test."""

import json
import struct
from datetime import UTC, datetime, timedelta

import numpy as np

from tests.files import noise_uv

RATE_HZ, NAMES = 250, ("Fz", "Cz", "Pz")
SAMPLES = noise_uv(3, 1003).round(1)
MARKS = [("1", 50), ("2", 300), ("2", 701), ("1", 900)]
CODES = np.zeros(1003, dtype=int)
CODES[[sample for _, sample in MARKS]] = [int(label) for label, _ in MARKS]
SKIN_US = (5 + np.abs(SAMPLES[0]) / 100).round(3)
UNIX_S = 1_700_000_000


def write_rows(path, rows, separator=",", above=""):
    path.write_text(above + "".join(separator.join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return path


def write_openvibe(path, times_s=None, events=None):
    """`events` gives a row's three cells. By default each is logged three rows late, with a showing's start."""
    times_s = np.arange(1003) / RATE_HZ if times_s is None else times_s
    if events is None:
        events = {at + 3: (f"{33024 + int(code)}:32779", f"{times_s[at]}:{times_s[at]}", "0:0") for code, at in MARKS}
    header = [f"Time:{RATE_HZ}Hz", "Epoch", *NAMES, "Event Id", "Event Date", "Event Duration"]
    rows = ([f"{at_s:.10f}", n // 32, *SAMPLES[:, n], *events.get(n, [""] * 3)] for n, at_s in enumerate(times_s))
    return write_rows(path, [header, *rows])


def write_old_openvibe(path):
    rows = ([f"{n / RATE_HZ:f}", *SAMPLES[:, n], "" if n else RATE_HZ] for n in range(1003))
    return write_rows(path, [["Time (s)", *NAMES, "Sampling Rate"], *rows], ";")


def write_old_emotiv(path):
    labels = "COUNTER INTERPOLATED Fz Cz Pz RAW_CQ CQ_Fz GYROX MARKER TIME_STAMP_s"
    above = (
        f"title:a, recorded:01.01.24 10.00.00, sampling:{RATE_HZ}, subject:s, labels:{labels} , chan:10, units:emotiv\n"
    )
    rows = ([n % 129, 0, *SAMPLES[:, n], 500, 4, 8190, CODES[n], n // RATE_HZ] for n in range(1003))
    return write_rows(path, rows, ", ", above)


def write_muse(path, markers_from=12):
    rows = (
        [f"{UNIX_S + n / RATE_HZ:.3f}", *SAMPLES[:, n], SAMPLES[0, n], 0.0, *[CODES[n]] * (n >= markers_from)]
        for n in range(1003)
    )
    return write_rows(path, rows, above="timestamps,TP9,AF7,AF8,TP10,Right AUX\n")


def write_easy(path, n_channels=3, accelerations=3, with_info=True):
    nanovolts = np.resize((SAMPLES * 1000).round().astype(int), (n_channels, 1003))
    rows = ([*nanovolts[:, n], *[9810] * accelerations, CODES[n], UNIX_S * 1000 + 2 * n] for n in range(1003))
    montage = "".join(f"\tChannel {number}: {name}\n" for number, name in enumerate(NAMES, 1))
    if with_info:
        path.with_suffix(".info").write_text(
            "EEG Settings\nTotal number of channels: 3\nEEG sampling rate: 500 Samples/second\nEEG units: nV\n"
            f"EEG montage: \n{montage}Accelerometer data: ON\n\nStimulation Settings\n\tChannel 1: \n\tPosition: F3\n"
        )
    return write_rows(path, rows, "\t")


def write_empatica(path, rate_hz=4, values=SKIN_US, start=f"{UNIX_S}.000000"):
    return write_rows(path, ([value] for value in (start, f"{rate_hz:f}", *values)))


def write_shimmer(path, sensors=("Range", "Skin_Conductance", "Skin_Resistance")):
    columns = {
        "Range": ("no_units", [2.0] * 1003),
        "Skin_Conductance": ("uS", SKIN_US),
        "Skin_Resistance": ("kOhms", 1000 / SKIN_US),
    }
    names = ["PPG1_Timestamp_Unix_CAL", *(f"PPG1_GSR_{sensor}_CAL" for sensor in sensors), "PPG1_Event_Marker_CAL", ""]
    units = ["ms", *(columns[sensor][0] for sensor in sensors), "no_units", ""]
    rows = (
        [UNIX_S * 1000 + n * 1000 / 51.2, *(columns[sensor][1][n] for sensor in sensors), float(CODES[n] or -1), ""]
        for n in range(1003)
    )
    return write_rows(path, [names, units, *rows], "\t", '"sep=\t"\n')


def write_opensignals(path, sensors=("EDABITREV",), counts=None):
    """A BITalino for each sensor, listed last first."""
    counts = (SKIN_US * 100).astype(int) if counts is None else counts
    boards = {
        f"00:0{position}": {
            "sensor": [sensor],
            "column": ["nSeq", "I1", "I2", "O1", "O2", "A3"],
            "label": ["A3"],
            "device": "bitalino_rev",
            "position": position,
            "sampling rate": 100,
            "resolution": [4, 1, 1, 1, 1, 10],
        }
        for position, sensor in reversed(list(enumerate(sensors)))
    }
    rows = (
        [cell for position in range(len(sensors)) for cell in (n % 16, 1, 1, 0, 0, count + position)]
        for n, count in enumerate(counts)
    )
    return write_rows(path, rows, "\t", f"# OpenSignals Text File Format\n# {json.dumps(boards)}\n# EndOfHeader\n")


def write_bci2000(path, number="int16", gain="0.1", codes=None, begins=None):
    """Stored as tenths of a µV above 7. StimulusCode starts at bit 3 and spans three bytes."""
    codes = np.convolve(CODES, np.ones(20, dtype=int))[:1003] if codes is None else codes
    begins = CODES > 0 if begins is None else begins
    states = 1 | begins << 1 | (codes == 1) << 2 | codes << 3 | 31 << 19
    version, form = ("", "") if number == "int16" else ("BCI2000V= 1.1 ", f" DataFormat= {number}")
    lines = [
        f"{version}HeaderLen=  0000 SourceCh= 3 StatevectorLen= 3{form}",
        "[ State Vector Definition ] ",
        *("Running 1 1 0 0", "StimulusBegin 1 0 0 1", "StimulusType 1 0 0 2", "StimulusCode 16 0 0 3"),
        "[ Parameter Definition ] ",
        f"Source:Signal%20Properties:DataIOFilter int SamplingRate= {RATE_HZ}Hz 256Hz 1 % // the rate",
        f"Source floatlist SourceChGain= 3 {gain} {gain} {gain} 0.003 % % // gain",
        "Source floatlist SourceChOffset= { a b c } 7 7 7 0 % % // offset",
        "Source list ChannelNames= 3 Fz Cz EEG%20Pz % % % // names",
    ]
    header = "\r\n".join([*lines, "", ""])
    stored = ((SAMPLES * 10).round() + 7).T.astype(np.dtype(number).newbyteorder("<"))
    frames = b"".join(
        row.tobytes() + int(state).to_bytes(3, "little") for row, state in zip(stored, states, strict=True)
    )
    path.write_bytes(header.replace("0000", f"{len(header):4}", 1).encode() + frames)
    return path


def write_curry(path, as_text=False, order="SAMP", places=(), trials=1):
    """A `.dap` for Curry 7 or a `.cdt` for later ones. With `places`, a fourth channel is listed but not stored."""

    def listing(name, rows):
        return (
            f"{name} START\n{name} END\n{name} START_LIST\t# Do not edit!\n"
            + "".join(f"{row}\n" for row in rows)
            + f"{name} END_LIST\n"
        )

    is_old, names = path.suffix == ".dap", [*NAMES, *["Ref"] * bool(places)]
    length = 1003 // trials
    header = (
        f"DATA_PARAMETERS START\n DataFormat = {'ASCII' if as_text else 'FLOAT' if is_old else 6}\n"
        f" DataByteOrder = {'ASCII' if as_text else 'INTEL'}\n DataSampOrder = {order}\n NumSamples = {length}\n"
        f" NumTrials = {trials}\n NumChannels = 3\n SampleTimeUsec = 4000\n SampleFreqHz = {RATE_HZ}\n"
        f" TriggerOffsetUsec = {-200_000 * (trials > 1)}\nDATA_PARAMETERS END\n"
        f"DEVICE_PARAMETERS START\n DataUnit = uV\n NumChanThisGroup = {len(names)}\nDEVICE_PARAMETERS END\n"
    )
    header += listing("CHAN_IN_FILE", places) if places else ""
    if trials > 1:
        header += listing("EPOCH_INFORMATION", [f"1\t{trials}\t{n % 2 + 1}\t0\t0\t0\t0" for n in range(trials)])
    signal = path.with_suffix(".dat") if is_old else path
    if is_old:
        path.write_text(header)
        path.with_suffix(".rs3").write_text(listing("LABELS", names))
    else:
        path.with_suffix(".cdt.dpa").write_text("\ufeff" + header + listing("LABELS", names), encoding="utf-8")
    stored = SAMPLES[:, : length * trials].T if order == "SAMP" else SAMPLES
    signal.write_bytes(b"" if as_text else stored.astype("<f4").tobytes())
    if as_text:
        write_rows(signal, stored, " ")
    rows = [f" {at}\t 0\t {code}\t-1\t {at}\t {at}\t 0\t 0\t 0\t 0\t 0" for code, at in [*MARKS, (700010, 990)]]
    path.with_suffix(".cef" if is_old else ".cdt.cef").write_text(listing("NUMBER_LIST", rows))
    return path


def write_nedf(path, accelerations=3, currents=False):
    montage = "".join(f"<Channel{n}>{name}</Channel{n}>" for n, name in enumerate(NAMES, 1))
    header = (
        "<nedf><NEDFversion>1.4</NEDFversion><EEGSettings><TotalNumberOfChannels>3</TotalNumberOfChannels>"
        f"<NumberOfRecordsOfEEG>1003</NumberOfRecordsOfEEG><EEGSamplingRate>{RATE_HZ}</EEGSamplingRate>"
        f"<EEGMontage>{montage}</EEGMontage></EEGSettings>{'<STIMSettings/>' * currents}"
        f"<NumberOfChannelsOfAccelerometer>{accelerations}</NumberOfChannelsOfAccelerometer></nedf>"
    )
    content = header.encode().ljust(10240, b"\0")
    for n, steps in enumerate((SAMPLES.T * 6 * 8388607 / 2.4e6).round().astype(int).tolist()):
        content += b"\7\7" * accelerations * (n % 5 == 0)
        content += b"".join(step.to_bytes(3, "big", signed=True) for step in steps)
        content += b"\5" * 18 * currents + struct.pack(">i", CODES[n])
    path.write_bytes(content)
    return path


def write_egi_raw(path, version=4):
    """Version 2 holds converter steps of 1/16 µV. Each event's flag stays up for three samples."""
    bits, range_uv = (16, 4096) if version == 2 else (0, 0)
    header = struct.pack(">i6hi5hih", version, 2024, 1, 2, 3, 4, 5, 0, RATE_HZ, 3, 1, bits, range_uv, 1003, 2)
    flags = [np.convolve(np.equal(CODES, code), np.ones(3))[:1003] for code in (1, 2)]
    frames = np.vstack([(SAMPLES * 16).round() if version == 2 else SAMPLES, *flags]).T
    path.write_bytes(header + b"DIN1DIN2" + frames.astype(">i2" if version == 2 else ">f4").tobytes())
    return path


def write_mff(path, starts_s=(0,), categories=None):
    """Stretches of 1,000 samples. Each event is `stim`, with its item under the key `cel#`."""
    import mffpy
    from mffpy.bin_writer import BinWriter

    begun = datetime(2024, 1, 2, 3, 4, 5, 1000, UTC)
    writer, signal = mffpy.Writer(str(path)), BinWriter(RATE_HZ)
    for number, start_s in enumerate(starts_s):
        pause_us = round((start_s - starts_s[number - 1] - 4) * 1e6) if number else None
        signal.add_block(np.resize(SAMPLES[:, :1000], (33, 1000)).astype(np.float32), pause_us)
    writer.addxml("fileInfo", recordTime=begun)
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(signal)
    writer.write()
    events = "".join(
        f"<event><beginTime>{(begun + timedelta(seconds=at / RATE_HZ)).isoformat()}</beginTime>"
        f"<duration>1000</duration><code>{code}</code>"
        f'<keys><key><keyCode>cel#</keyCode><data dataType="short">{item}</data></key></keys></event>'
        for code, item, at in [("SESS", 0, 1), *(("stim", item, at) for item, at in MARKS)]
    )
    (path / "Events_ECI TCP.xml").write_text(
        f'<eventTrack xmlns="http://www.egi.com/event_mff"><name>ECI</name><trackType>STIM</trackType>{events}</eventTrack>'
    )
    if categories:
        listed = "".join(
            f'<cat><name>{name}</name><segments><seg status="{status}"><beginTime>{at_s}000000</beginTime>'
            f"<endTime>{at_s + 4}000000</endTime><evtBegin>{at_s}200000</evtBegin><evtEnd>{at_s}200000</evtEnd>"
            "<channelStatus/></seg></segments></cat>"
            for at_s, (name, status) in zip(starts_s, categories.items(), strict=True)
        )
        (path / "categories.xml").write_text(
            f'<categories xmlns="http://www.egi.com/categories_mff">{listed}</categories>'
        )
    return path
