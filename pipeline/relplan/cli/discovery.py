"""The scenarios that the command line names, and the folder that each one's report goes to."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from relplan.errors import Problem
from relplan.scenario import limits

_SUFFIXES = (".yaml", ".yml")
_TOP_KEY = re.compile(
    r"""(?:^|[{,]\s*)["']?(relplan|blocks|system|analyses|components)["']?\s*:""", re.I | re.M
)


def find_scenarios(paths: Iterable[Path], out: Path | None = None) -> tuple[list[Path], list[Problem]]:
    """A folder stands for the scenarios in and below it, those among the outputs aside."""
    found: dict[Path, Path] = {}
    problems = []
    for path in paths:
        inside = _scenarios_in(path, out and out.resolve()) if path.is_dir() else [path]
        if not inside:
            problems.append(Problem("This folder holds no scenario (.yaml or .yml).", str(path)))
        for file in inside:
            found.setdefault(file.absolute().parent.resolve() / file.name, file)
    return list(found.values()), problems


def report_folders(files: Sequence[Path]) -> list[str]:
    """Each file's stem. Files that share one get as much of their path as tells them apart."""
    parts = [[*file.absolute().parent.resolve().parts[1:], file.stem] for file in files]
    names = [file.stem for file in files]
    for depth in range(2, max(map(len, parts), default=0) + 1):
        counts = Counter(name.casefold() for name in names)
        twins = Counter(map(tuple, parts))
        names = [
            "-".join(path[-depth:]) if counts[name.casefold()] > twins[tuple(path)] else name
            for name, path in zip(names, parts, strict=True)
        ]
    taken = {"index.html", ".", ".."}
    for index, name in enumerate(names):
        while name.casefold() in taken:
            name += f"-{files[index].suffix.lstrip('.') or index}"
        taken.add(name.casefold())
        names[index] = name
    return names


def _scenarios_in(folder: Path, out: Path | None) -> list[Path]:
    found = []
    for here, folders, names in os.walk(folder):
        # A report's folder holds the chosen designs, which are scenarios too.
        folders[:] = [it for it in folders if not it.startswith(".") and Path(here, it).resolve() != out]
        found += [Path(here, name) for name in names if name.lower().endswith(_SUFFIXES) and name[0] != "."]
    return sorted(filter(_is_scenario, found))


def _is_scenario(file: Path) -> bool:
    """Catalogues and other tools' YAML are passed over. An unreadable file is kept, to be reported."""
    try:
        if not file.is_file():
            return True
        with file.open("rb") as stream:
            text = stream.read(limits.YAML_BYTES).replace(b"\0", b"").decode("ascii", "ignore")
    except OSError:
        return True
    keys = {key.lower() for key in _TOP_KEY.findall(text.replace("\r", "\n"))}
    return bool(keys & {"blocks", "system", "analyses"}) or keys == {"relplan"}
