from dataclasses import replace

from omniplanner.domain.problems import Problem, Severity, UserError
from omniplanner.planning.plan import Plan


def at_most_two(own, store, progress):
    lines = {sku: replace(line, order=2) if line.order > 2 else line for sku, line in own.lines.items()}
    return Plan(own.date, lines, [Problem(Severity.NOTE, "Capped.")])


def test_a_last_step_reaches_the_table_and_whatever_waits_for_the_plan(manager, held_solver):
    session, plans = manager.session, []
    session.finishing.step = at_most_two
    manager.open()
    assert manager.column("order") == ["2", "–", "2", "–"] and session.own_lines["0017"].order > 2
    assert session.problems[-1].message == "Capped."
    session.type_in(["A2"], "on_hand", 0.0)
    session.when_settled(lambda: plans.append(session.plan()))
    manager.until(lambda: plans)
    assert plans[0].lines["A2"].order == 2
    manager.window.messages.dismiss()
    held_solver.release(4)
    manager.page.commands.everything.trigger()
    manager.until(lambda: manager.message)
    manager.settle()
    assert manager.column("order") == ["2"] * 4 and manager.cell("0017", "method").text == "Exact"


def test_nothing_is_exported_from_a_plan_whose_last_step_just_failed(shop):
    def refuse(own, store, progress):
        raise UserError("No budget.")

    shop.session.finishing.step = refuse
    shop.type_in("A2", "on_hand", "0")
    assert not shop.export("plan.csv").exists() and shop.message == "No budget."
