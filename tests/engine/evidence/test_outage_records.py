from hypothesis import given
from hypothesis import strategies as st

from relplan.engine.evidence.outage_records import Record, reconcile

ROWS = st.lists(st.tuples(st.integers(0, 2), st.integers(-10, 60), st.integers(0, 20), st.booleans()))


@given(ROWS)
def test_times_match_a_count_second_by_second(rows):
    records = [Record(unit, at, at + length, row, kind) for row, (unit, at, length, kind) in enumerate(rows)]
    log = reconcile(records, 0, 50)

    def seconds(chosen):
        return len({(r.unit, t) for r in chosen for t in range(int(r.start), int(r.end)) if 0 <= t < 50})

    assert log.down_time == seconds(records)
    assert log.repair_time == seconds(record for record in records if record.is_failure)
    accounted = [record.row for record in log.failures + log.maintenance] + log.merged + log.outside
    assert sorted(accounted) == list(range(len(rows)))


def test_every_change_names_its_row():
    log = reconcile(
        [
            Record(0, -5, 3, row=1),
            Record(0, 10, 20, row=2),
            Record(0, 15, 25, row=3),
            Record(0, 25, 30, row=4),
            Record(0, 28, 40, row=5, is_failure=False),
            Record(1, 12, 14, row=6),
            Record(1, 100, 110, row=7),
            Record(1, -4, 0, row=8),
        ],
        since=0,
        until=100,
    )
    assert [(failure.start, failure.end) for failure in log.failures] == [
        (0, 3),
        (10, 25),
        (25, 30),
        (12, 14),
    ]
    assert (log.clipped, log.merged, log.back_to_back) == ([1], [3], [4])
    assert (log.across_kinds, log.outside) == ([5], [7, 8])
