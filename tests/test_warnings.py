import warnings

import pytest

KINDS = [DeprecationWarning, PendingDeprecationWarning, FutureWarning]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("module", ["omniplanner.planning.engine", __name__])
def test_a_deprecation_that_our_code_causes_fails_its_test(kind, module):
    with pytest.raises(kind):
        warnings.warn_explicit("outdated", kind, "file.py", 1, module)


@pytest.mark.parametrize("kind", KINDS)
def test_one_inside_a_library_does_not(kind):
    with warnings.catch_warnings(record=True) as shown:
        warnings.warn_explicit("outdated", kind, "file.py", 1, "pyqtgraph.functions")
    assert [each.category for each in shown] == [kind]
