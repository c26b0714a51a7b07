import json

import openpyxl

from omniplanner.cli import main


def test_it_writes_the_template_and_may_do_so_again(tmp_path, capsys):
    path = tmp_path / "stock.xlsx"
    for _ in range(2):
        assert main(["template", str(path), "--json"]) == 0
        assert json.loads(capsys.readouterr().out) == {"file": str(path), "problems": []}
    assert "Products" in openpyxl.load_workbook(path).sheetnames


def test_a_filled_in_template_is_replaced_only_on_request(tmp_path, capsys):
    path = tmp_path / "stock.xlsx"
    main(["template", str(path)])
    book = openpyxl.load_workbook(path)
    book["Products"]["A2"] = "0017"
    book.save(path)

    assert main(["template", str(path)]) == 2
    assert "--force" in capsys.readouterr().err
    assert openpyxl.load_workbook(path)["Products"]["A2"].value == "0017"
    assert main(["template", str(path), "--force"]) == 0
    assert openpyxl.load_workbook(path)["Products"]["A2"].value is None


def test_it_must_be_a_workbook(tmp_path, capsys):
    assert main(["template", str(tmp_path / "stock.csv")]) == 2
    assert "ends in .xlsx" in capsys.readouterr().err
