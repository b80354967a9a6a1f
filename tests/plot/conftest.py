import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure


@pytest.fixture
def new_axes():
    """Axes on a figure of so many inches, with no display."""

    def make(size=(8, 6)):
        return FigureCanvasAgg(Figure(figsize=size, layout="constrained")).figure.add_subplot()

    return make
