"""Who decides a product's Selling life and Demand uncertainty."""

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers, Source
from omniplanner.domain.store import Store

ESTIMATE = {"store_demand": 2.0, "selling_life": 90, "demand_uncertainty": 0.8}


def layers(own, **fields):
    return Layers(Store.of({"A": Inputs({"supplier": "Acme"} | own)}, estimates={"A": ESTIMATE}, **fields))


def test_a_suppliers_and_the_stores_value_beat_the_estimate():
    found = layers(
        {},
        suppliers={"Acme": Inputs({"selling_life": 900})},
        settings=Inputs({"demand_uncertainty": 0.0, "store_demand": 5.0}),
    )
    assert found.lookup("A", "selling_life") == (900, Source.SUPPLIER)
    assert found.lookup("A", "demand_uncertainty") == (0.0, Source.STORE)
    assert [found.given("A")[0][key] for key in ESTIMATE] == [2.0, 900, 0.0]


def test_a_products_own_value_beats_its_suppliers():
    found = layers({"selling_life": 30}, suppliers={"Acme": Inputs({"selling_life": 900})})
    assert [found.given("A")[0][key] for key in ESTIMATE] == [2.0, 30, 0.8]


def test_a_given_demand_is_certain_and_lasts():
    found = layers({"store_demand": 3.0})
    assert not found.given("A")[0].keys() & {"selling_life", "demand_uncertainty"}
    assert found.lookup("A", "selling_life")[0] is None
