"""A protocol that names its items by question and role alone: a label is often the detail itself."""

from gkt_desktop.model.protocol import Item, Protocol, Question


def neutral(protocol: Protocol, dash: str = "-") -> tuple[dict[str, str], Protocol]:
    """Each item's new label by its old one, and the protocol with those."""
    names: dict[str, str] = {}
    questions = []
    for number, question in enumerate(protocol.questions, 1):
        for item in question.items:
            alike = question.items_of(item.role)
            place = f"{dash}{alike.index(item) + 1}" if len(alike) > 1 else ""
            names.setdefault(item.label, f"q{number}{dash}{item.role}{place}")
        items = tuple(Item(label=names[item.label], role=item.role) for item in question.items)
        questions.append(Question(name=f"q{number}", items=items))
    settings = (
        "method",
        "method_revision",
        "second_opinions",
        "seed",
        "preparation",
        "gates",
        "rule",
        "method_settings",
    )
    return names, Protocol(questions=tuple(questions), **{name: getattr(protocol, name) for name in settings})
