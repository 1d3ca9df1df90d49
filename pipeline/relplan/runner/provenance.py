"""What a result was made from: its inputs, and the software that worked on them."""

import hashlib
import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache

from pydantic import Field

from relplan.measures.result_model import Record, if_any
from relplan.readers.files import unicode_text
from relplan.runner.registry import plugin_package

_LIBRARIES = (
    "numpy",
    "scipy",
    "pydantic",
    "PyYAML",
    "openpyxl",
    "networkx",
    "Jinja2",
    "matplotlib",
    "ziamath",
    "weasyprint",
    "pydyf",
    "fonttools",
    "pydantic-core",
    "MarkupSafe",
    "contourpy",
    "kiwisolver",
    "pyparsing",
    "pillow",
    "latex2mathml",
    "ziafont",
    "tinyhtml5",
    "tinycss2",
    "cssselect2",
    "pyphen",
    "babel",
)


class Provenance(Record):
    """Nothing here depends on the clock, the machine or the working directory."""

    scenario: str
    """The scenario file's name."""
    inputs: dict[str, str]
    """The SHA-256 of every file that was read, by its path from the scenario's folder."""
    versions: dict[str, str]
    """Of relplan, Python and the libraries."""
    plugins: dict[str, str] = Field(default_factory=dict)
    """The version of each package whose stage was run."""
    revision: str | None = None
    """What --revision gave, such as a commit."""
    set: dict[str, str] = if_any()
    """What --set gave, by the name of the input."""


def digests(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def installed_version(package: str) -> str:
    from importlib.metadata import PackageNotFoundError, distribution

    try:
        installed = distribution(package)
        # Its `version` parses all the metadata, README included.
        stated = re.search(r"^Version: *(\S+)", installed.read_text("METADATA") or "", re.MULTILINE)
        return stated[1] if stated else installed.version
    except (PackageNotFoundError, ValueError):
        return "not installed"


@cache
def installed_versions() -> dict[str, str]:
    python, named = f"{sys.version_info.major}.{sys.version_info.minor}", _versions_by_folder_name()

    def version(package: str) -> str:
        return named.get(package.lower().replace("-", "_")) or installed_version(package)

    return {"relplan": version("relplan"), "python": python, **{it: version(it) for it in _LIBRARIES}}


def _versions_by_folder_name() -> dict[str, str | None]:
    """From numpy-2.1.0.dist-info and the like: quicker than reading each. None where it is unsure."""
    found: dict[str, str | None] = {}
    for folder in sys.path:
        with suppress(OSError):
            for entry in os.listdir(folder or "."):  # noqa: PTH208
                if entry.endswith((".dist-info", ".egg-info")):
                    name, _, version = entry.rpartition(".")[0].lower().partition("-")
                    is_sure = name not in found and re.fullmatch(r"[\d.]+", version)
                    found[name] = version if is_sure else None
    return found


def provenance_of(
    scenario: str,
    files: Mapping[str, bytes],
    stages: Iterable[str],
    revision: str | None,
    inputs: Mapping[str, str],
) -> Provenance:
    return Provenance(
        scenario=scenario,
        inputs=digests(files),
        versions=installed_versions(),
        plugins=dict(sorted(filter(None, map(plugin_package, stages)))),
        revision=revision and " ".join(unicode_text(revision).split()),
        set=dict(inputs),
    )
