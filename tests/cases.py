"""Small simulated cases, and the means to alter one from outside the program."""

import json
import zipfile
from functools import cache

from gkt_desktop.engine.cases import changes
from gkt_desktop.engine.cases.examining import examine
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

PASSPHRASE = "four plain test words"


@cache
def small_test(questions=1, seed=0):
    """Without targets, so that the slow second opinions say at once that they cannot run."""
    design = Design(questions=questions, repetitions=16, targets=False, sfreq=100, channels=("Fz", "Cz", "Pz"))
    recording, protocol = simulate(Examinee(p300_uv=25), design, seed)
    return recording, protocol.changed(second_opinions=(), rule=protocol.rule.changed(shuffles=500))


def small_case(path=None, name="Examinee A", protocol=None):
    """Open, analysed, and saved if there is a path."""
    recording, usual = small_test()
    file = CaseFile.new()
    key = changes.add_examination(file, changes.add_examinee(file, name))
    changes.set_plan(file, key, protocol or usual)
    changes.attach_recording(file, key, recording, None)
    examine(file, key)
    if path:
        file.save(path)
    return file


def retitle(file, title):
    file.record("details", "Edited: title", lambda case: case.changed(details=case.details.changed(title=title)))


def rewrite(path, change):
    """`change` gets the archive's members as a dict of bytes, and alters it."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def rewrite_json(path, change):
    def in_members(members):
        top = json.loads(members["case.json"])
        change(top)
        members["case.json"] = json.dumps(top).encode()

    rewrite(path, in_members)


def leave_figures_blank(monkeypatch):
    """Drawing takes most of a report's time, so only the tests of figures do it."""

    def blank(draw, height_mm, width_mm=170, fitted=True):
        size = f'width="{width_mm}" height="{height_mm}"'
        return f'<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" {size}/>'.encode()

    monkeypatch.setattr("gkt_desktop.report.plots.svg", blank)
