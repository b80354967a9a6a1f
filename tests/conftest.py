import pytest

from fastmpl._kernels import compiling


@pytest.fixture(params=["numpy", "compiled"])
def kernels(request):
    """Run a test once with no compiled kernel at all, and once with all of them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FASTMPL_KERNELS", request.param)
        if request.param == "numpy":
            patch.setattr(compiling, "loaded", {})
        compiling.install_loaded()
        yield request.param
    compiling.install_loaded()
