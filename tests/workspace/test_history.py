import gc
import pickle
import weakref

from hypothesis import given
from hypothesis import strategies as st

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.workspace.history import Difference
from tests.workspace.examples import assert_same, morning, sales_of, store_with_everything

SKUS = st.sampled_from("abc")
ROWS = st.lists(st.tuples(SKUS, st.integers(0, 6), st.integers(0, 2), st.integers(0, 1), st.integers(-1, 1)))
STORES = st.builds(
    Store.of,
    products=st.dictionaries(SKUS, st.sampled_from([Inputs(), Inputs({"price": 1.0}), Inputs({"cost": 2.0})])),
    sales=ROWS.map(lambda rows: sales_of(*rows) if rows else None),
    counted_at=st.sampled_from([None, morning(0)]),
) | st.just(store_with_everything())


@given(STORES, STORES)
def test_a_difference_leads_from_any_store_to_any_other(base, wanted):
    assert_same(Difference(base, wanted).applied_to(base), wanted)


def test_undoing_an_edit_gives_back_the_very_same_parts():
    before = store_with_everything()
    after = before.with_typed(["tea"], "price", 9.0)
    undone = Difference(after, before).applied_to(after)
    assert undone.site.sales is before.site.sales
    assert all(undone.products[sku] is inputs for sku, inputs in before.products.items())


def test_a_refresh_keeps_little_of_the_history_before_it():
    rows = [(str(sku), day, sku * day % 7) for sku in range(100) for day in range(300)]
    before, after = Store.of(sales=sales_of(*rows)), Store.of(sales=sales_of(*rows[3:], ("0", 300, 1)))
    expected, old_sales = before.with_site(sales=sales_of(*rows)), weakref.ref(before.site.sales)
    difference = Difference(after, before)
    del before
    gc.collect()
    assert old_sales() is None
    assert len(pickle.dumps(difference)) < len(pickle.dumps(expected)) / 100
    assert_same(difference.applied_to(after), expected)
