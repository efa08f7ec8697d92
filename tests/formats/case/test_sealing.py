import io
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from gkt_desktop.engine.cases.copying import store_bytes
from gkt_desktop.formats.case import scratch, sealing
from gkt_desktop.formats.case.errors import AlteredCase, NeedsPassphrase
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.errors import InputError
from tests.cases import PASSPHRASE, retitle

KEY = sealing.Key(10, bytes(16), bytes(range(32)))
PIECE, HEADER, TAG = 65536, 58, 16


@pytest.fixture(autouse=True)
def quick_stretching(monkeypatch):
    monkeypatch.setattr(sealing, "_COST", 10)


def seal(plain):
    output = io.BytesIO()
    with sealing.sealed(output, KEY) as writer:
        writer.write(plain)
    return output.getvalue()


def add_logo(file, content):
    logo = store_bytes(file, "letterhead", "logo.png", content)
    file.record("details", "Logo", lambda case: case.changed(letterhead=case.letterhead.changed(logo=logo)))
    return logo


def on_disk(*folders):
    return b"".join(path.read_bytes() for folder in folders for path in Path(folder).rglob("*") if path.is_file())


@pytest.mark.parametrize("size", [0, 1, PIECE - 1, PIECE, PIECE + 1, 3 * PIECE])
def test_what_is_sealed_reads_back_from_any_place(size):
    plain = os.urandom(size)
    reader = sealing.unsealed(io.BytesIO(seal(plain)), KEY)
    assert reader.read() == plain
    reader.seek(size // 3)
    assert reader.read(PIECE) == plain[size // 3 :][:PIECE]


def test_the_manuals_recipe_opens_a_sealed_file():
    sealed = seal(b"content")
    key = HKDF(SHA256(), 48, sealed[26:42], b"gkt-case").derive(KEY.secret)[:32]
    assert AESGCM(key).decrypt(bytes(11) + b"\1", sealed[HEADER:], sealed[:HEADER]) == b"content"


@pytest.mark.parametrize(
    "alter",
    [
        lambda head, one, two, rest: head + one + two,
        lambda head, one, two, rest: head + two + one + rest,
        lambda head, one, two, rest: head + one[:-1] + bytes([one[-1] ^ 1]) + two + rest,
        lambda head, one, two, rest: head + one + two + rest + b"x",
    ],
)
def test_a_cut_swapped_changed_or_lengthened_file_is_refused(alter):
    sealed, step = seal(bytes(2 * PIECE + 9)), PIECE + TAG
    body = sealed[HEADER:]
    with pytest.raises(AlteredCase):
        altered = alter(sealed[:HEADER], body[:step], body[step : 2 * step], body[2 * step :])
        sealing.unsealed(io.BytesIO(altered), KEY).read()


def test_a_protected_case_opens_only_with_its_passphrase_however_it_is_composed(tmp_path):
    with CaseFile.new() as file:
        with pytest.raises(InputError, match="at least 8"):
            file.protect("short", tmp_path / "a.gkt")
        file.protect("caf\u00e9 au lait", tmp_path / "a.gkt")
    for wrong, cause in ((None, "is protected"), ("cafe au lait", "not the passphrase")):
        with pytest.raises(NeedsPassphrase, match=cause):
            CaseFile.open(file.path, wrong)
    with CaseFile.open(file.path, "cafe\u0301 au lait") as again:
        again.protect(None)
    CaseFile.open(file.path).close()


def test_nothing_of_a_protected_case_lies_plain_in_the_file_the_autosave_or_a_growing_recording(tmp_path):
    folders = (tmp_path, os.environ["GKT_HOME"])
    with CaseFile.new() as file:
        retitle(file, "SECRET title")
        add_logo(file, b"SECRET early")
        file.autosave()
        assert b"SECRET" in on_disk(*folders)
        file.protect(PASSPHRASE, tmp_path / "a.gkt")
        retitle(file, "SECRET later")
        logo = add_logo(file, b"SECRET picture")
        with file.grow("1.gktrec") as growing:
            growing.write(b"SECRET samples")
        assert b"SECRET" not in on_disk(*folders)
    with CaseFile.open(file.path, PASSPHRASE) as again:
        assert (again.case.details.title, again.read(logo)) == ("SECRET later", b"SECRET picture")
        assert b"".join(again.blocks_of(again.growing_files[0])) == b"SECRET samples"


@pytest.fixture
def grown(tmp_path):
    """A protected case, and its growing file of twenty pieces."""
    with CaseFile.new(tmp_path / "a.gkt", PASSPHRASE) as file:
        with file.grow("1.gktrec") as growing:
            for piece in PIECES:
                growing.write(piece)
                growing.flush()
        yield file, growing.file


PIECES = [f"<piece {number:02}>".encode() for number in range(20)]


def test_a_torn_write_costs_only_itself(grown):
    file, growing = grown
    growing.path.write_bytes(growing.path.read_bytes()[:-3])
    assert list(file.blocks_of(growing)) == PIECES[:-1]


def test_a_flipped_bit_anywhere_costs_one_piece_at_most_and_leaves_a_mark(grown):
    file, growing = grown
    whole = growing.path.read_bytes()
    for place in range(len(whole)):
        growing.path.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << place % 8]) + whole[place + 1 :])
        plain = b"".join(file.blocks_of(growing))
        lost = [piece for piece in PIECES if piece not in plain]
        assert len(lost) == (place >= sealing.HEADER_BYTES), place
        assert (b"\xff" in plain) == (lost not in ([], PIECES[-1:])), place


def test_a_wiped_stretch_costs_only_the_pieces_in_it(grown):
    file, growing = grown
    whole = growing.path.read_bytes()
    growing.path.write_bytes(whole[:150] + bytes(200) + whole[350:])
    plain = b"".join(file.blocks_of(growing))
    assert [number for number, piece in enumerate(PIECES) if piece not in plain] == list(range(3, 10))


def test_unpacked_files_go_when_their_program_is_killed():
    script = (
        "from gkt_desktop.formats.case.scratch import Scratch\n"
        "scratch = Scratch(True, 10); (scratch.folder / 'plain').write_text('x'); print(scratch.folder, flush=True)\n"
        "input()"
    )
    command = [sys.executable, "-X", "utf8", "-c", script]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        folder = Path(program.stdout.readline().decode().strip())
        scratch.sweep()
        assert (folder / "plain").exists()
        program.kill()
    deadline = time.monotonic() + 30
    while folder.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not folder.exists()


def test_what_a_power_cut_left_unpacked_goes_at_the_next_start():
    left = Path(os.environ["GKT_HOME"]) / "cache" / "gkt-open-left"
    left.mkdir(parents=True)
    (left / "in-use").touch()
    scratch.sweep()
    assert not left.exists()
