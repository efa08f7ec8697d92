"""A simulated LSL outlet: its header, and all that is pushed into it."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID
from xml.sax.saxutils import escape

import numpy as np

from benchmarks.senders.scene import Clocks, Scene

HOST = "lab-computer"
FORMATS = {"float32": "<f4", "double64": "<f8", "string": object, "int32": "<i4", "int16": "<i2"}
"""In the order of liblsl's numbers for them, from 1."""

Node = tuple[str, "str | Sequence[Node]"]


def node(tag: str, **children: "str | Sequence[Node]") -> Node:
    return tag, list(children.items())


def channel_nodes(labels: Sequence[str], **fields: "str | Sequence[Node]") -> list[Node]:
    return [node("channel", label=label, **fields) for label in labels]


@dataclass(frozen=True)
class Header:
    name: str
    type: str
    sfreq: float
    format: str
    source_id: str
    desc: Sequence[Node] = ()
    session_id: str = "default"


@dataclass(frozen=True, eq=False)
class Outlet:
    header: Header
    samples: np.ndarray
    """samples × channels, in the header's format. Text is bytes."""
    push_ends: np.ndarray
    """The place of each push's last sample."""
    push_times_s: np.ndarray
    """On the scene's clock."""
    push_stamps: np.ndarray | None = None
    """As the sender passes them. Without, liblsl reads its clock."""
    opens_s: float = -np.inf
    closes_s: float = np.inf

    @property
    def push_sizes(self) -> np.ndarray:
        return np.diff(self.push_ends, prepend=-1)

    def stamps(self, clocks: Clocks) -> np.ndarray:
        """For each sample. liblsl gives a push's stamp to its last sample, and counts back at the nominal rate."""
        given = self.push_times_s + clocks.lsl if self.push_stamps is None else self.push_stamps
        before_last = self.push_ends.repeat(self.push_sizes) - np.arange(len(self.samples))
        return given.repeat(self.push_sizes) - before_last / (self.header.sfreq or np.inf)

    def uid(self, scene: Scene) -> str:
        return str(UUID(bytes=scene.random(f"{self.header.name} {self.opens_s}").bytes(16), version=4))

    def created_at(self, scene: Scene) -> float:
        return scene.clocks.lsl + max(self.opens_s, -1.0)

    def xml(self, scene: Scene, with_desc: bool = True) -> str:
        header = self.header
        info = node(
            "info",
            name=header.name,
            type=header.type,
            channel_count=str(self.samples.shape[1]),
            channel_format=header.format,
            source_id=header.source_id,
            nominal_srate=f"{header.sfreq:#.16g}",
            version="1.100000000000000",
            created_at=f"{self.created_at(scene):#.16g}",
            uid=self.uid(scene),
            session_id=header.session_id,
            hostname=HOST,
            v4address="",
            v4data_port="16572",
            v4service_port="16572",
            v6address="",
            v6data_port="0",
            v6service_port="0",
            desc=header.desc if with_desc else (),
        )
        return '<?xml version="1.0"?>\n' + _written(info)


def pushed(
    header: Header,
    rows: Sequence[np.ndarray] | np.ndarray,
    times_s: np.ndarray,
    ends: np.ndarray | None = None,
    stamps: np.ndarray | None = None,
) -> Outlet:
    """`rows` are channels, or blocks of them. Without `ends`, each sample is pushed by itself."""
    samples = np.ascontiguousarray(np.vstack(rows).T, FORMATS[header.format])
    return Outlet(header, samples, np.arange(len(samples)) if ends is None else ends, times_s, stamps)


def pushed_texts(
    header: Header, texts: Sequence[object], times_s: np.ndarray, stamps: np.ndarray | None = None
) -> Outlet:
    return pushed(header, [np.array([str(text).encode() for text in texts], object)], times_s, stamps=stamps)


def _written(element: Node, indent: str = "") -> str:
    tag, content = element
    if not content:
        return f"{indent}<{tag} />\n"
    if isinstance(content, str):
        return f"{indent}<{tag}>{escape(content)}</{tag}>\n"
    children = "".join(_written(child, indent + "\t") for child in content)
    return f"{indent}<{tag}>\n{children}{indent}</{tag}>\n"
