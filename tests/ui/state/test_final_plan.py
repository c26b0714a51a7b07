from PySide6.QtWidgets import QLabel

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.site import Override
from omniplanner.planning.pipeline import Pipeline
from omniplanner.workspace.edits import set_overrides


def test_the_finished_plan_is_shown_and_goes_with_its_store(shop):
    session, cache = shop.session, shop.session.values
    session.change(set_overrides(session.store, {"A2": Override(session.today, 12)}), "override")
    shop.settle()
    assert session.lines["A2"].order == 12 and session.own_lines["A2"].order == 0
    assert list(session.final.changes) == ["A2"] and session.values is cache
    session.close()
    assert session.final is None and session.values is not cache


def test_the_total_says_when_the_budget_is_not_in_it_yet(shop):
    def notes():
        totals.refresh()
        return [each.text() for each in totals.value.findChildren(QLabel)]

    totals = shop.page.totals
    shop.session.change(shop.session.store.with_catalogue(budget=50.0), "budget")
    shop.settle()
    assert "not final yet" not in notes()
    shop.session.type_in(["0017"], "on_hand", 0.0)
    assert "not final yet" in notes()


def test_the_window_and_a_command_end_with_the_same_plan(shop):
    session, plans = shop.session, []
    store = set_overrides(session.store, {"A2": Override(session.today, 2)})
    session.change(store.with_catalogue(budget=50.0), "limits")
    session.when_settled(lambda: plans.append(session.plan()))
    shop.until(lambda: plans)
    final = Pipeline().plan(session.store, session.today)
    assert plans[0].lines == final.plan.lines != session.own_lines
    assert final.budget.problem in plans[0].problems


def test_an_override_stays_on_show_while_a_label_is_typed(shop):
    session = shop.session
    session.change(set_overrides(session.store, {"A2": Override(session.today, 12)}), "override")
    shop.settle()
    session.type_in(["A2"], "name", "Green tea")
    assert (session.lines["A2"].order, session.lines["A2"].product.labels.name) == (12, "Green tea")


def test_nothing_is_exported_from_a_plan_that_could_not_be_finished(shop, monkeypatch):
    def refuse(*_):
        raise UserError(ProblemKind("example", "Example", "No budget.")())

    monkeypatch.setattr(Pipeline, "finish", refuse)
    shop.type_in("A2", "on_hand", "0")
    assert not shop.export("plan.csv").exists() and shop.message == "No budget."
    assert shop.session.final is None
