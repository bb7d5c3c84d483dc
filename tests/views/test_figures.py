import oracles
import pytest
from matplotlib.figure import Figure

import symnest

DRAWINGS = {
    "costs": symnest.plot_costs,
    "families": symnest.plot_families,
    "transition": symnest.plot_transition,
    "excess": symnest.plot_excess,
    "phases": lambda ax: symnest.plot_phases(symnest.phases(max_pool=32), ax),
    "staircase": lambda ax: symnest.plot_phases(symnest.phases("0.1%", max_stages=2), ax),
    "tree": lambda ax: symnest.plot_tree((27, 9, 3), [4, 20], ax),
    "unequal": lambda ax: symnest.plot_tree(symnest.optimize(0.005, max_pool=19, splits="any").tree, ax=ax),
    "distribution": lambda ax: symnest.plot_distribution(symnest.distribution((27, 9, 3), 0.02), ax),
    "comparison": lambda ax: symnest.plot_comparison(symnest.compare(0.02), ax),
}


def drawn(name):
    ax = Figure(figsize=(4.8, 3.4), layout="constrained").add_subplot()
    assert DRAWINGS[name](ax=ax) is ax
    return ax


@pytest.mark.parametrize("name", DRAWINGS)
def test_a_figure_is_labelled_and_fits(name):
    ax = drawn(name)
    ax.figure.draw_without_rendering()
    assert ax.get_xlabel()
    assert ax.get_ylabel() or name == "comparison"
    frame, used = ax.figure.bbox.padded(1), ax.get_tightbbox()
    assert frame.contains(used.x0, used.y0)
    assert frame.contains(used.x1, used.y1)


def test_the_curves_are_the_costs():
    for line, pools in zip(drawn("transition").lines, [(3,), (4,), (9, 3)], strict=False):
        assert line.get_ydata() == pytest.approx(oracles.paper_cost(pools, line.get_xdata()))


def test_some_family_has_no_excess_wherever_pooling_pays():
    threes, fours = drawn("excess").lines[:2]
    for p, one, other in zip(threes.get_xdata(), threes.get_ydata(), fours.get_ydata(), strict=True):
        assert (abs(min(one, other)) < 1e-11) == (p < 1 - 3 ** (-1 / 3) + 1e-12)


def test_the_tree_counts_its_tests():
    assert drawn("tree").get_title("left") == "tests: 16"


def test_the_slider_redraws():
    seen = []
    explorer = symnest.explore(lambda p, ax: (seen.append(p), ax.set_title(str(p))))
    before = explorer._repr_mimebundle_()["image/png"]
    explorer.slider.value = 0.1
    assert seen == [0.02, 0.1]
    assert explorer._repr_mimebundle_()["image/png"] != before


@pytest.mark.parametrize(
    ("result", "part"),
    [
        (lambda: symnest.optimize("1e-1000"), r"6.28691 \times 10^{-997}"),
        (lambda: symnest.transitions(1), r"\lambda_k"),
        (lambda: symnest.continuous(0.04, 2), "m_{1} & 11.07348"),
        (lambda: symnest.phases(max_pool=4), r"\text{individual testing}"),
        (lambda: symnest.compare(0.02), r"\text{Dorfman} & 0.274237 & 2"),
        (lambda: symnest.distribution((2,), 0.5), r"\operatorname{Var} T & 0.75"),
        (lambda: symnest.simulate((2,), 1, 10), r"\text{tests} & 15"),
    ],
)
def test_results_show_as_mathematics(result, part):
    assert part in result()._repr_latex_()
