import re
import runpy
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError, as_omission, is_omission

LATE = ProblemKind("late", "Late orders", "{units:# unit} worth {value:,.2f} came on {day}.")


@pytest.fixture(scope="module")
def codes():
    return runpy.run_path(str(Path(__file__).parents[2] / "docs" / "problem_codes.py"))


@pytest.fixture(scope="module")
def kinds(codes):
    return list(codes["declared"]())


def test_no_code_is_declared_twice(kinds):
    assert [code for code, count in Counter(kind.code for kind in kinds).items() if count > 1] == []


def test_no_documented_code_has_gone(codes, kinds):
    documented = set(codes["documented"]())
    assert "not_a_number" in documented
    assert documented - {kind.code for kind in kinds} == set()


def test_codes_are_plain_names_and_headings_are_short(kinds):
    assert [kind.code for kind in kinds if not re.fullmatch("[a-z]+(_[a-z]+)*", kind.code)] == []
    assert [kind.code for kind in kinds if not 0 < len(kind.heading) <= 50] == []


def test_a_finding_keeps_its_figures_and_is_worded_when_shown():
    finding = LATE(units=np.int64(1200), value=np.float64(5.5), day=date(2027, 1, 4))
    assert finding.figures == (("units", 1200), ("value", 5.5), ("day", "2027-01-04"))
    assert str(finding) == str(UserError(finding)) == "1,200 units worth 5.50 came on 2027-01-04."
    assert UserError(finding.adding("Ask why.")).problem.code == "late"


def test_braces_in_a_figure_or_a_remark_are_only_text():
    finding = LATE(units=1, value=2, day="{units}").adding("{value}")
    assert str(finding) == "1 unit worth 2.00 came on {units}. {value}"


def test_an_omission_does_not_rest_on_its_sentence():
    error = Problem(Severity.ERROR, LATE(units=1, value=2, day="Monday"), "orders.csv", cell="A2")
    omission = as_omission(error, "tea")
    lookalike = replace(error, finding=ProblemKind("other", "Other", omission.message)())
    assert lookalike.message == omission.message
    assert is_omission(omission) and not is_omission(lookalike)
