import datetime as dt

import numpy as np
import pytest


@pytest.fixture
def rows():
    """Daily totals: date, store, product, category, quantity, price."""
    rng = np.random.default_rng(0)
    products = [("007", "drinks", 1200.5), ("010", "drinks", 950), ("7", "drinks", 1800), ("tea, iced", "snacks", 2500)]
    return [
        (dt.date(2024, 3, day), store, product, category, int(rng.poisson(9)) + 1, price)
        for day in range(1, 21)
        for store in ("north", "south")
        for product, category, price in products
    ]


@pytest.fixture
def save(tmp_path):
    def save(text, name="sales.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return tmp_path / name

    return save
