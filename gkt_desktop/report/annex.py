"""The technical annex: all that is needed to repeat the analysis."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import zip_longest
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from gkt_desktop.acquisition.mock_suspects import mock_outcome, on_offer
from gkt_desktop.acquisition.schedule import filled_in
from gkt_desktop.methods import method_under
from gkt_desktop.model.labels import counted, inline
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.result import Result
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.report.blocks import Block, Cell, bullets, facts, heading, lead_in, paragraph, styled, table, together
from gkt_desktop.report.preparation_text import filter_sentences

_MOST_NAMED = 64


def annex(result: Result, recording: Recording) -> list[Block]:
    method, protocol = method_under(result.protocol), result.protocol
    methods = [method, *(method_under(protocol, one.method) for one in result.opinions if one.decision)]
    groups = [("Preparation", protocol.preparation), ("Checks", protocol.gates), ("Verdict rule", protocol.rule)]
    groups += [(f"Method {one.id}", one.settings_from(protocol)) for one in methods]
    groups += [("Presentation", _as_shown(protocol.presentation))] if protocol.presentation else []
    about = [
        ("Software", f"GKT Desktop {result.to_dict()['software']}"),
        ("Protocol", protocol.name),
        ("Deciding method", f"{method.title} ({method.id}, revision {protocol.method_revision}). {method.summary}"),
        ("Source", method.source),
        ("Channels analysed", ", ".join(result.trials.channels)),
        ("Filter", " ".join(filter_sentences(protocol.preparation, [recording.sampling]))),
        ("Allowance for items", _allowance(protocol)),
        ("Random seed", str(protocol.seed)),
    ]
    return [
        heading("Technical annex", 1),
        heading("Method"),
        facts(about),
        *([bullets(result.evidence.notes)] if result.evidence.notes else []),
        *_mock_suspects(protocol),
        heading("Recording"),
        recording_facts(recording),
        *_rejected(result),
        heading("Settings"),
        lead_in("A value in bold is not the default."),
        *(together(settings_table(title, settings)) for title, settings in groups if type(settings).model_fields),
    ]


def _as_shown(presentation: Presentation) -> Presentation:
    """With the keys' names in the texts, as the examinee read them."""
    wording = presentation.wording.changed(recall=filled_in(presentation.wording.recall, presentation))
    return presentation.changed(instructions=filled_in(presentation.instructions, presentation), wording=wording)


def _mock_suspects(protocol: Protocol) -> list[Block]:
    if not (picks := protocol.presentation.mock_picks if protocol.presentation else ()):
        return []
    rows = []
    for question in protocol.questions:
        outcome = mock_outcome(question, picks)
        counts = ", ".join(f"{inline(item.name)}: {outcome.picks[item.label]}" for item in on_offer(question))
        rows.append([question.name, counts if outcome.picks else "–", outcome.summary])
    return [
        heading("Mock-suspect check"),
        lead_in("People who knew nothing of the case guessed the true item. Fair items share the guesses."),
        table(("Question", "Picks", "Finding"), rows, "1 2 2", small=True),
    ]


def _allowance(protocol: Protocol) -> str:
    """Empty where the revision adds nothing to the settings."""
    procedure, rule = protocol.procedure, protocol.rule
    if not procedure.added_z:
        return ""
    return (
        f"This revision raises z from {rule.allowance_z:g} to {rule.allowance_z + procedure.added_z:g}, and takes the "
        f"spread between fair items as at least {procedure.spread_per_target:g} of the effect of the targets."
    )


def recording_facts(recording: Recording) -> Block:
    names = recording.channel_names
    minutes, seconds = divmod(round(recording.duration_s), 60)
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return facts(
        [
            ("Name", recording.name),
            ("Format", ", ".join(filter(None, (recording.format, recording.layout.value)))),
            (
                "Length",
                f"{minutes} min {seconds} s at {recording.sfreq:g} Hz, {counted(len(recording.events), 'marker')}",
            ),
            ("Channels", ", ".join(names[:_MOST_NAMED]) + more),
            ("Marked as bad", ", ".join(f"{span.start_s:.2f}–{span.stop_s:.2f} s" for span in recording.bad_spans)),
        ]
    )


def named_values(settings: BaseModel, without: Collection[str] = ()) -> Iterator[tuple[str, str, bool]]:
    """Each setting's title, its value in words, and whether that is not the default."""
    fields = type(settings).model_fields
    defaults = settings.model_copy(
        update={
            name: one.get_default(call_default_factory=True) for name, one in fields.items() if not one.is_required()
        }
    )
    defaults = _as_shown(defaults) if isinstance(defaults, Presentation) else defaults
    usual = dict(_flat(_values(defaults)))
    for place, value in _flat(_values(settings)):
        if place[0] not in without:
            name = (fields[place[0]].title if len(place) == 1 else "") or ": ".join(place).replace(
                "_", " "
            ).capitalize()
            yield name, _words(value), usual.get(place) != value


def _values(settings: BaseModel) -> dict[str, Any]:
    if not isinstance(settings, PreparationSettings):
        return settings.model_dump(mode="json")
    # A step's switch and its value are one entry. Files leave out some defaults, which a report must state.
    values = to_jsonable_python(dict(settings))
    start_ms, stop_ms = settings.baseline_ms or ("none", "none")
    values |= {"baseline_start_ms": start_ms, "baseline_stop_ms": stop_ms}
    values |= {f"{side}_hz": "off" for side in ("high_pass", "low_pass") if not values[side]}
    values |= {"rate_hz": "the recording's"} if settings.keeps_rate else {}
    return {name: one for name, one in values.items() if name not in ("high_pass", "low_pass", "own_rate", "baseline")}


def settings_table(title: str, settings: BaseModel) -> Block:
    """Every value, under its title where it has one, in two columns."""
    values = named_values(settings, without=("mock_picks",))
    rows: list[list[Cell]] = [[name, styled(words, bold=is_changed)] for name, words, is_changed in values]
    half = (len(rows) + 1) // 2
    pairs = [[*left, *right] for left, right in zip_longest(rows[:half], rows[half:], fillvalue=["", ""])]
    return table((title, "", "", ""), pairs, "1.9 1 1.9 1", small=True)


def _rejected(result: Result) -> list[Block]:
    rows = result.trials.rows
    numbers: dict[tuple[str, str], list[str]] = defaultdict(list)
    for number, row in enumerate(rows, 1):
        if row.rejection:
            numbers[row.rejection, row.role].append(f"{number}\u00a0({row.onset_s:.1f})")
    if not numbers:
        return [heading("Rejected trials"), paragraph(f"None of {counted(len(rows), 'trial')} was rejected.")]
    shown, lost = Counter(row.role for row in rows), Counter(row.role for row in rows if row.rejection)
    by_role = ", ".join(f"{role} {lost[role]} of {count}" for role, count in sorted(shown.items()))
    listing = [[inline(reason), role, ", ".join(trials)] for (reason, role), trials in sorted(numbers.items())]
    return [
        heading("Rejected trials"),
        paragraph(f"{lost.total():,} of {counted(len(rows), 'trial')} were rejected: {by_role}."),
        table(("Reason", "Role", "Trial (seconds into the recording)"), listing, "1 l 3", small=True),
    ]


def _flat(values: dict[str, Any], place: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    for name, value in values.items():
        if isinstance(value, dict) and value:
            yield from _flat(value, (*place, name))
        else:
            yield (*place, name), value


def _words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | dict) and value:
        return ", ".join(map(_words, value.values() if isinstance(value, dict) else value))
    if isinstance(value, float):
        return f"{value:.10g}".replace("-", "−")
    return "not set" if value in (None, "", [], {}) else str(value)
