"""Whatever is sent, late, in parts or unmarked, no unit is made, lost or counted twice."""

import pytest

from tests.workspace.simulated_chain import MOVED, SITES, Chain


def check_mornings(seed):
    chain = Chain(seed)
    for number in range(20):
        if number < 14:
            chain.act()
            assert {sku: chain.counted(sku) for sku in MOVED} == chain.total
        chain.next_morning()
        assert {sku: chain.counted(sku) for sku in MOVED} == chain.total
    for name in SITES:
        shop = chain.store.at(name)
        assert not (shop.site.orders or shop.site.sent or shop.site.receipts)
        assert [shop.products[sku].values["on_hand"] for sku in MOVED] == [
            chain.till[name, sku] for sku in MOVED
        ]


@pytest.mark.parametrize("seed", [*range(8), 14, 29, 32, 36, 48])
def test_no_unit_is_made_lost_or_counted_twice(seed):
    check_mornings(seed)
