import gc


def pytest_collection_finish():
    """Numba and the collected tests are many objects that all stay, so keep the collector away from them."""
    gc.freeze()
    gc.set_threshold(50_000)
