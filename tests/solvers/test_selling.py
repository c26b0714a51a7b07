import numpy as np

from omniplanner.solvers.selling import sell


def test_each_channel_sells_only_from_its_own_part():
    sales = sell(np.full(4, 10), np.full(4, 6), np.array([2, 9, 0, 9]), np.array([3, 0, 9, 9]))
    assert sales.store.tolist() == [2, 6, 0, 6]
    assert sales.online.tolist() == [3, 0, 4, 4]
    assert sales.left.tolist() == [5, 4, 6, 0]
