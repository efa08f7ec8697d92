"""Whatever is done to a maker's file, it gives a result or an `InputError`."""

import random
import re
from contextlib import suppress

import pytest

from gkt_desktop.engine.exploring.inspection import describe
from gkt_desktop.model.errors import InputError
from tests import device_files as made
from tests.files import opened

WRITERS = {
    "openvibe.csv": made.write_openvibe,
    "emotiv.csv": made.write_old_emotiv,
    "muse.csv": made.write_muse,
    "a.easy": made.write_easy,
    "EDA.csv": made.write_empatica,
    "shimmer.csv": made.write_shimmer,
    "opensignals.txt": made.write_opensignals,
    "bci2000.dat": made.write_bci2000,
    "a.dap": made.write_curry,
    "a.cdt": lambda path: made.write_curry(path, trials=3),
    "a.nedf": made.write_nedf,
    "a.raw": made.write_egi_raw,
    "a.mff": made.write_mff,
}


def spoilt(content, chance):
    """Cut short, with bytes of its header flipped, or with another number there."""
    numbers = list(re.finditer(rb"\d+", content[:900]))
    way = chance.randrange(3 if numbers else 2)
    if way == 0:
        return content[: chance.randrange(min(len(content), chance.choice([60, 900, 10**6])))]
    if way == 1:
        flipped = bytearray(content)
        for _ in range(chance.randint(1, 3)):
            flipped[chance.randrange(min(len(content), chance.choice([40, 900])))] ^= 1 << chance.randrange(8)
        return bytes(flipped)
    number = chance.choice(numbers)
    other = chance.choice([b"0", b"-1", b"", b"99999", b"9" * 11, b"9" * 400, b"1e308", b"nan"])
    return content[: number.start()] + other + content[number.end() :]


@pytest.mark.parametrize("name", WRITERS)
def test_damaged_file_gives_a_result_or_a_clear_error(tmp_path, name):
    path, chance = WRITERS[name](tmp_path / name), random.Random(0)
    sound = {file: file.read_bytes() for file in sorted(tmp_path.rglob("*")) if file.is_file()}
    for _ in range(12):
        file = chance.choice(list(sound))
        file.write_bytes(spoilt(sound[file], chance))
        with suppress(InputError):
            describe(opened(path))
        file.write_bytes(sound[file])
