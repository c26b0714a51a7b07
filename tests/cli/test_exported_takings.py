"""An exported workbook gives the same report as the files that it was made from."""

import json

import pytest

from omniplanner.cli import main
from tests.cli.test_report_takings import STOCK, TOTALLED, as_text, lines, on_one_day


@pytest.mark.parametrize(
    "sales",
    [
        as_text(lines(1)),
        on_one_day(TOTALLED, "A,3,10", "B,1,20", "B,-1,-22"),
        on_one_day(TOTALLED, "A,3,10", "B,1,0"),
        "Month,SKU,Units,Line total\n2026-11,B,1,5\n2026-12,A,3,10\n2026-12,A,-1,-2\n",
    ],
    ids=["lines", "exchange", "gift", "months"],
)
def test_an_export_keeps_the_takings(tmp_path, monkeypatch, capsys, sales):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stock.csv").write_text(STOCK.replace("25,,", "25,12,"))
    (tmp_path / "sales.csv").write_text(sales)
    files, day, totals = ["stock.csv", "sales.csv"], ["--date", "2027-01-01"], []
    assert main(["plan", *files, *day, "--method", "heuristic", "-o", "out.xlsx"]) == 0
    for source in (files, ["out.xlsx"]):
        capsys.readouterr()
        assert main(["report", *source, *day, "--json"]) == 0
        totals.append(json.loads(capsys.readouterr().out)["total"]["sales"])
    assert totals[1] == pytest.approx(totals[0])
