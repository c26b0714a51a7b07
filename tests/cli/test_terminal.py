import json
import sys

import pytest

from omniplanner.cli import terminal
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.progress import PREPARING


@pytest.fixture
def shown(monkeypatch, capsys):
    """What a long stage and then an error leave on standard error."""

    def shown(is_terminal):
        monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
        monkeypatch.setattr(terminal, "_LOGGED_EVERY", 1e9)
        monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
        with terminal.Terminal(False, {}) as output:
            for done in (1200, 1300):
                output.progress.report("Optimising", done, 2000)
            output.finish([Problem(Severity.ERROR, ProblemKind("example", "Example", "No price.")())], {})
        return capsys.readouterr().err

    return shown


def test_a_log_gets_progress_as_whole_lines(shown):
    assert shown(False) == "Optimising: 1,200 of 2,000\nerror: No price.\n"


def test_a_terminal_gets_a_bar_that_is_erased_before_the_problems(shown):
    bar, *_, blank, problems = shown(True).strip("\r").split("\r")
    assert bar.startswith("Optimising:  60%") and bar.endswith("1,200 of 2,000")
    assert (blank.strip(), problems) == ("", "error: No price.\n")


def test_one_long_name_pads_no_other_row(capsys):
    rows = [("a", "Tea", "1"), ("b", "x" * 2000, "2"), ("c", "Plum jam", "30")]
    terminal.Terminal(False, {}).table(("SKU", "Name", "Order"), rows, "<<>")
    assert capsys.readouterr().out.splitlines() == [
        "SKU  Name      Order",
        "---  --------  -----",
        "a    Tea           1",
        f"b    {'x' * 2000}      2",
        "c    Plum jam     30",
    ]


@pytest.mark.parametrize("count", [0, 1, 1001])
def test_json_in_pieces_is_one_object(capsys, count):
    terminal.Terminal(True, {}).finish([], {"products": terminal.Encoded(map(str, range(count))), "a": None})
    assert (
        capsys.readouterr().out == json.dumps({"products": [*range(count)], "a": None, "problems": []}) + "\n"
    )


def test_many_problems_of_one_kind_are_summed_up(capsys):
    kind, other = (
        ProblemKind("no_price", "No price", "It has no price."),
        ProblemKind("odd", "Odd", "It is odd."),
    )
    problems = [Problem(Severity.ERROR, kind(), sku=f"P{n}") for n in range(686)]
    terminal.Terminal(False, {}).finish([*problems, Problem(Severity.WARNING, other())], {})
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "error: product P0: It has no price." and lines[4:] == ["warning: It is odd."]
    assert lines[3].startswith("error: No price: 683 more (P3, P4, ")


@pytest.mark.parametrize("is_terminal", [False, True])
def test_compiling_shows_a_bar_on_a_terminal_and_one_line_in_a_log(monkeypatch, capsys, is_terminal):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(terminal, "_LOGGED_EVERY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    with terminal.Terminal(False, {}) as output:
        for percentage in (40, 50, 60):
            output.progress.report(PREPARING, percentage, 100)
    shown = capsys.readouterr().err
    assert f"{PREPARING}:  40%|" in shown if is_terminal else shown == f"{PREPARING}\n"
