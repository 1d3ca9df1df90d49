import gc
import signal
import sys
from typing import NamedTuple

import pytest

from relplan.cli.main import main


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def relplan(tmp_path, monkeypatch, capsys):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    for variable in ("GITHUB_ACTIONS", "GITHUB_WORKSPACE", "RELPLAN_DEBUG"):
        monkeypatch.delenv(variable, raising=False)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["relplan", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        gc.unfreeze()  # A run keeps what it has read for good, and this process goes on.
        return Ran(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def scenario(tmp_path):
    """Writes a one-block scenario that must be 99.9% available."""

    def write(name="site.yaml", mtbf="9999 h"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(
            f"relplan: 1\nblocks:\n  a: {{component: {{mtbf: {mtbf}, mttr: 1 h, cost: 10}}}}\n"
            "analyses:\n  evaluate:\n    require:\n      availability: {min: 99.9%}\n"
        )
        return name

    return write
