import pytest

from fastmpl._kernels import tiers


@pytest.fixture(params=["numpy", "compiled"])
def kernels(request, monkeypatch):
    """Run a test once with no compiled kernel at all, and once with all of them."""
    monkeypatch.setenv("FASTMPL_KERNELS", request.param)
    if request.param == "numpy":
        monkeypatch.setattr(tiers, "loaded", {})
    return request.param
