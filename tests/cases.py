"""Small simulated cases, and the means to alter one from outside the program."""

import hashlib
import json
import zipfile
from functools import cache

from gkt_desktop.engine.cases.changes import Place, add_examination, add_examinee
from gkt_desktop.engine.cases.storing import load_inputs, store_inputs
from gkt_desktop.engine.examining import examine
from gkt_desktop.engine.inputs import Inputs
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


def inputs_of(recording, plan):
    return Inputs(plan).with_recording(recording)


def small_case(path=None, name="Examinee A"):
    """Open, analysed, and saved if there is a path."""
    file = CaseFile.new()
    examine(inputs_of(*small_test()), place=new_place(file, name))
    if path:
        file.save(path)
    return file


def new_place(file, name=""):
    return Place(file, add_examination(file, add_examinee(file, name)))


def stricter(protocol):
    return protocol.changed(rule=protocol.rule.changed(alpha=0.001))


def change_plan(place, change):
    inputs = load_inputs(place)
    return store_inputs(place, inputs.with_plan(change(inputs.plan)))


def examine_as_it_stands(place):
    return examine(load_inputs(place), place=place)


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


def rewrite_trail(path, change, rehash=False):
    """With `rehash`, by the manual's recipe."""

    def in_members(members):
        entries = [json.loads(line) for line in members["audit.jsonl"].splitlines()]
        change(entries)
        for before, entry in zip([{"hash": ""}, *entries], entries if rehash else [], strict=False):
            del entry["hash"]
            entry["previous"] = before["hash"]
            text = json.dumps(entry, sort_keys=True, separators=(",", ":"))
            entry["hash"] = hashlib.sha256(text.encode()).hexdigest()
        members["audit.jsonl"] = "\n".join(map(json.dumps, entries)).encode()

    rewrite(path, in_members)


def rewrite_last_analysis(path, change):
    """In the case and in its trail alike, as a careful forger would, or another release."""
    rewrite_json(path, lambda top: change(top["case"]["examinations"]["1"]["analyses"][-1]))
    rewrite_trail(path, lambda entries: change(entries[-1]["changes"][0]["new"][0]), rehash=True)


def leave_figures_blank(monkeypatch):
    """Drawing takes most of a report's time, so only the tests of figures do it."""

    def blank(draw, height_mm, width_mm=170, fitted=True):
        size = f'width="{width_mm}" height="{height_mm}"'
        return f'<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" {size}/>'.encode()

    monkeypatch.setattr("gkt_desktop.report.plots.svg", blank)
