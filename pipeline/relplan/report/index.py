"""The index page of a batch of scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class IndexEntry:
    file: str
    title: str
    verdict: str
    tone: str
    lines: Sequence[str]
    links: Mapping[str, str] = field(default_factory=dict)


def index_html(entries: Sequence[IndexEntry], house_style: Mapping[str, bytes]) -> bytes:
    from relplan.report.html import fill

    return fill("index.html", house_style, {}, None, entries=entries).encode()
