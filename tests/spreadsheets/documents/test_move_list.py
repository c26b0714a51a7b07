import csv
from dataclasses import replace
from datetime import date

from omniplanner.planning.moves import Move, MoveList
from omniplanner.spreadsheets.documents.floor_lists import move_list_html, write_move_list

MONDAY = date(2027, 1, 4)
MOVES = MoveList(
    MONDAY,
    (Move("a", "<b>x", "A1", 2, 7, 1.5), Move("b", "", "A2", 9, 4, 0.5), Move("c", "", "A3", None, 6, 9)),
    0.1,
    2,
    0.07,
)


def read(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def shown(html):
    from PySide6.QtGui import QTextDocument

    document = QTextDocument()
    document.setHtml(str(html))
    return [cell.strip() for cell in document.toPlainText().splitlines()]


def test_pages_show_text_as_typed(qapp):
    cells = shown(move_list_html(MOVES))
    assert "<b>x" in cells
    assert cells[-1] == "Left out: 2 moves worth less than 0.10 each in today's expected profit (0.07 in all)."
    assert "Bring out" not in shown(move_list_html(replace(MOVES, moves=MOVES.moves[2:])))


def test_move_list_as_csv(tmp_path):
    write_move_list(tmp_path / "m.csv", MOVES)
    assert [row[3:7] for row in read(tmp_path / "m.csv")] == [
        ["On shelf", "Bring out", "Take back", "Shelf target"],
        ["2", "5", "", "7"],
        ["9", "", "5", "4"],
        ["", "", "", "6"],
    ]
