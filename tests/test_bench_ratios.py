"""The comparison of benchmark runs looks at ratios, never at times."""

from ratios import Row, load, save, slowdowns, table

BEFORE = [Row("product", 1e-5, "peer", 4e-5), Row("stack", 2e-3, "NumPy", 0.6)]


def test_a_slower_machine_raises_no_alarm():
    slower = [
        row._replace(seconds=3 * row.seconds, baseline_seconds=3 * row.baseline_seconds)
        for row in BEFORE
    ]
    assert slowdowns(BEFORE, slower, 1.5) == []


def test_a_slower_kernel_does(tmp_path):
    save(tmp_path / "run.json", BEFORE)
    after = [BEFORE[0]._replace(seconds=1.4e-5), BEFORE[1]._replace(seconds=4e-3)]
    faults = slowdowns(load(tmp_path / "run.json"), after, 1.5)
    assert faults == ["stack: the ratio fell from 300× to 150×"]
    assert "| stack | 4 ms | NumPy | 600 ms | 150× |" in table(after)


def test_comparing_nothing_is_a_fault():
    assert "nothing was compared" in slowdowns(BEFORE, [], 1.5)[0]
