"""Builds a protocol's questions from the labels that a user names, or that name themselves."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key, listed, natural_order, plainest_names, short_label
from gkt_desktop.model.protocol import MOST_ITEMS, Item, Protocol, Question, Role
from gkt_desktop.model.recording import EventKind, Recording
from gkt_desktop.preparation.showings import find_label, require_markers, unknown_label

_ROLE_WORDS = {
    Role.IRRELEVANT: r"irrelevants?|irrel|irr|non[\s_-]?targets?|standards?",
    Role.PROBE: r"probes?",
    Role.TARGET: r"targets?",
}


@dataclass(frozen=True)
class Guess:
    """What a label says of itself, as `weapon/probe` or `irrelevant-2` do."""

    role: Role
    question: str


def _names_by_key(recording: Recording) -> dict[str, str]:
    labels = {label_key(label): label for label in reversed(recording.label_counts(EventKind.STIMULUS))}
    names = plainest_names(list(labels.values()))
    return {label_key(label): names[label] for label in sorted(names, key=lambda label: natural_order(names[label]))}


def guess_role(label: str) -> Guess | None:
    for role, words in _ROLE_WORDS.items():
        if match := re.search(rf"(?<![^\W\d_])(?:{words})(?![^\W\d_])", short_label(label), re.IGNORECASE):
            return Guess(role, short_label(label)[: match.start()].strip(" /_-:."))
    return None


def with_roles(
    recording: Recording,
    protocol: Protocol,
    probe: str | None = None,
    irrelevant: Sequence[str] = (),
    target: str | None = None,
    search: bool = False,
) -> tuple[Protocol, tuple[Finding, ...]]:
    """The protocol with its questions filled in, and warnings about what was assumed.

    A protocol that has questions keeps them. `search` asks for a question without a probe.
    """
    require_markers(recording)
    named = [(probe, Role.PROBE), *((label, Role.IRRELEVANT) for label in irrelevant), (target, Role.TARGET)]
    items = [
        Item.checked({"label": label.strip(), "role": role}, "An empty label")
        for label, role in named
        if label is not None
    ]
    if protocol.questions:
        if items or search:
            raise InputError(
                "The protocol already gives the roles. Leave out --probe, --irrelevant, --target and --search."
            )
        return protocol, ()
    if search and probe is not None:
        raise InputError("A search has no probe. Give either --probe or --search.")
    others = _labels_besides(recording, items)
    guesses = {label: guess for label in others if (guess := guess_role(label))}
    probes = [label for label, guess in guesses.items() if guess.role is Role.PROBE]
    if not items and not search and len(probes) > 1:
        return _filled(protocol, _several_questions(guesses, probes)), _ignored(others, guesses)

    if probe is None and not search:
        if len(probes) != 1:
            raise _several_probes(probes) if probes else unknown_label(recording, "probe", Role.PROBE)
        items.insert(0, Item(label=probes[0], role=Role.PROBE))
    if target is None:
        items += [Item(label=label, role=guess.role) for label, guess in guesses.items() if guess.role is Role.TARGET]
    warnings: tuple[Finding, ...] = ()
    if not irrelevant:
        labels, warnings = _assumed_irrelevants(_labels_besides(recording, items), guesses, search)
        items += [Item(label=label, role=Role.IRRELEVANT) for label in labels]
    order = list(Role)
    return _filled(protocol, {"Question 1": sorted(items, key=lambda item: order.index(item.role))}), warnings


def _labels_besides(recording: Recording, items: Sequence[Item]) -> list[str]:
    taken = set()
    for item in items:
        if (key := find_label(recording, item.label)) is None:
            raise unknown_label(recording, item.label, item.role)
        taken.add(key)
    return [name for key, name in _names_by_key(recording).items() if key not in taken]


def _assumed_irrelevants(
    left: Sequence[str], guesses: dict[str, Guess], search: bool
) -> tuple[list[str], tuple[Finding, ...]]:
    self_named = {label: guess for label in left if (guess := guesses.get(label))}
    if any(guess.role is Role.IRRELEVANT for guess in self_named.values()):
        wanted = (Role.IRRELEVANT, Role.PROBE) if search else (Role.IRRELEVANT,)
        taken = {label: guess for label, guess in self_named.items() if guess.role in wanted}
        return list(taken), _ignored(left, taken)
    if len(left) > MOST_ITEMS:
        raise InputError(
            f"The stimuli have {len(left):,} further labels, and a question takes at most {MOST_ITEMS} items. If the "
            "labels count the trials, choose the field that names the items (--label-field)."
        )
    if not left:
        return [], ()
    return list(left), (Finding("roles.assumed_searched" if search else "roles.assumed_irrelevant", labels=left),)


def _several_questions(guesses: dict[str, Guess], probes: Sequence[str]) -> dict[str, list[Item]]:
    names = {label_key(guesses[label].question): guesses[label].question for label in probes}
    if len(names) < len(probes) or "" in names:
        raise _several_probes(probes)
    return {
        name: [
            Item(label=label, role=guess.role)
            for label, guess in guesses.items()
            if label_key(guess.question) == key or (guess.role is Role.TARGET and not guess.question)
        ]
        for key, name in names.items()
    }


def _several_probes(probes: Sequence[str]) -> InputError:
    return InputError(
        f"Several labels name a probe: {listed(probes)}. Choose one with --probe, "
        "or give a protocol with a question for each."
    )


def _ignored(labels: Sequence[str], used: dict[str, Guess]) -> tuple[Finding, ...]:
    ignored = [label for label in labels if label not in used]
    return (Finding("roles.ignored", labels=ignored),) if ignored else ()


def _filled(protocol: Protocol, items_by_question: dict[str, list[Item]]) -> Protocol:
    questions = [
        Question.checked({"name": name, "items": items}, "These roles") for name, items in items_by_question.items()
    ]
    return protocol.checked({**dict(protocol), "questions": questions}, "These roles")
