import json

import pytest

from gravcheck.report.releases import release_exhibits


def test_releases_come_from_the_results_of_asv(tmp_path):
    (tmp_path / "laptop").mkdir()
    for commit, date, seconds, error in (
        ("b" * 40, 2e12, [1, 4], 1e-6),
        ("a" * 40, 1e12, [2, 8], 1e-5),
    ):
        results = {
            "sums.time_sum": [seconds, [["1", "2"]]],
            "sums.track_error": [[error], []],
            "sums.time_failed": [None],
        }
        data = {"version": 2, "commit_hash": commit, "date": date, "results": results}
        data["result_columns"] = ["result", "params", "version"]
        (tmp_path / "laptop" / f"{commit[:8]}.json").write_text(json.dumps(data))
    speed, accuracy, table = release_exhibits(tmp_path)
    assert speed.series[0].y == pytest.approx([1, 0.5])
    assert accuracy.series[0].y == pytest.approx([1, 0.1])
    assert table.rows[1] == ["sums.time_sum(2)", "s", 8, 4]
    assert release_exhibits(tmp_path / "none") == []
