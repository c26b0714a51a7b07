import pytest

from omniplanner.domain.network import sounds_like_warehouse


@pytest.mark.parametrize(
    "name", ["Main Warehouse", "WH/Stock", "Zentrallager", "Entrepôt", "Stock room", "DC 2"]
)
def test_a_warehouse_is_told_by_its_name(name):
    assert sounds_like_warehouse(name)


@pytest.mark.parametrize("name", ["Stockholm", "Woodstock", "Whitby", "High Street store"])
def test_a_town_is_no_warehouse(name):
    assert not sounds_like_warehouse(name)
