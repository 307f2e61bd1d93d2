import pytest

pytest.register_assert_rewrite("tests.solvers.reading.sheets")


def pytest_make_parametrize_id(val):
    """A workbook's bytes make no readable name."""
    return "bytes" if isinstance(val, bytes) else None
