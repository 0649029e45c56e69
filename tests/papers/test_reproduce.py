import csv

import pytest

from fraccore.cli import main
from fraccore.models.scenario import shipped_names
from fraccore.papers.results import Check


def test_every_paper_gets_figures_and_every_difference_a_reason(tmp_path, capsys):
    folder = tmp_path / "new" / "folder"
    assert main(["reproduce", "--out", str(folder), "--format", "svg"]) == 0
    assert capsys.readouterr().out.count("wrote ") == len(list(folder.iterdir()))
    with open(folder / "numbers.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["scenario"] for row in rows} == set(shipped_names())
    assert all(list(folder.glob(f"{name}-*.svg")) for name in shipped_names())
    assert "30000 steps" in (folder / "leptospirosis-msgdtm-drift.svg").read_text()
    assert "choice" in (folder / "dengue-orders.svg").read_text()
    printed = [row for row in rows if row["printed"]]
    assert all(bool(row["reason"]) == (row["verdict"] == "differs") for row in printed)
    assert "62.1069" in {row["printed"] for row in printed if row["verdict"] == "differs"}


def test_without_a_folder_only_the_table_is_printed(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["reproduce", "leptospirosis-endemic"]) == 0
    assert "3.452126598" in capsys.readouterr().out
    assert not list(tmp_path.iterdir())


def test_mistakes_are_named(tmp_path, capsys):
    assert main(["reproduce", "denge"]) == 1
    assert "Did you mean 'dengue'" in capsys.readouterr().err
    (tmp_path / "file").touch()
    assert main(["reproduce", "--out", str(tmp_path / "file")]) == 1
    assert "must be a folder" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("printed", "computed", "verdict"),
    [("1.23", 1.239, "agrees"), ("1.230", 1.239, "differs"), ("0", 0.5, "differs")],
)
def test_verdict_goes_by_the_printed_digits(printed, computed, verdict):
    assert Check("x", printed, computed).verdict == verdict
