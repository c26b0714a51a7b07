from omniplanner.ui.ordering import cache_of, final_of
from omniplanner.workspace.edits import set_override


def test_the_finished_plan_is_shown_and_goes_with_its_store(shop):
    session, cache = shop.session, cache_of(shop.session)
    session.change(set_override(session.store, "A2", session.today, 12, None), "override")
    shop.settle()
    assert session.lines["A2"].order == 12 and session.own_lines["A2"].order == 0
    assert list(final_of(session).changes) == ["A2"] and cache_of(session) is cache
    session.close()
    assert final_of(session) is None and cache_of(session) is not cache
