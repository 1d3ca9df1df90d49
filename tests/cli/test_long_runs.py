"""What a log shows while an analysis runs."""

import threading

from relplan.cli import terminal


def test_only_an_analysis_that_outlasts_the_patience_gets_a_line(monkeypatch, capsys):
    with terminal.progress_bar() as progress:
        progress("quick", 0.0)
        progress("quick", 1.0)
        progress("broken off", 0.0)
    monkeypatch.setattr(terminal, "PATIENCE", 0)
    with terminal.progress_bar() as progress:
        for share in (0.0, 0.5, 1.0, 0.2):
            progress("plan", share)
            for timer in (it for it in threading.enumerate() if isinstance(it, threading.Timer)):
                timer.join()
    assert capsys.readouterr() == ("", "relplan: Still working on plan after 0 s.\n")
