import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from relplan.engine.evidence.outage_records import Record, reconcile

ROWS = st.lists(st.tuples(st.integers(0, 2), st.integers(-10, 60), st.integers(0, 20), st.booleans()))


@given(ROWS)
def test_times_match_a_count_second_by_second(rows):
    records = [(unit, at, at + length, row, kind) for row, (unit, at, length, kind) in enumerate(rows)]
    log = reconcile(np.array(records, Record), 0, 50)

    def seconds(chosen):
        return len({(unit, t) for unit, start, end, *_ in chosen for t in range(start, end) if 0 <= t < 50})

    assert log.down_time == seconds(records)
    assert log.repair_time == seconds(record for record in records if record[-1])
    accounted = [*log.failures["row"], *log.maintenance["row"], *log.merged, *log.outside]
    assert sorted(accounted) == list(range(len(rows)))


def test_every_change_names_its_row():
    spans = [
        (0, -5, 3),
        (0, 10, 20),
        (0, 15, 25),
        (0, 25, 30),
        (0, 28, 40),
        (1, 12, 14),
        (1, 100, 110),
        (1, -4, 0),
    ]
    records = np.array([(*span, row, row != 5) for row, span in enumerate(spans, start=1)], Record)
    log = reconcile(records, since=0, until=100)
    assert log.failures[["start", "end"]].tolist() == [(0, 3), (10, 25), (25, 30), (12, 14)]
    assert (log.clipped, log.merged, log.back_to_back) == ([1], [3], [4])
    assert (log.across_kinds, log.outside) == ([5], [7, 8])
