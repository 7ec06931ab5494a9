"""Draw the manual's figures: `python docs/figures.py`."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import clrp
from clrp.catalogue.generator import generate
from clrp.core.data.encoding import Encoding
from clrp.outputs.style import COLOURS, figure_style, save_figure
from clrp.search.incumbent import Incumbent
from clrp.search.selection import area_around
from clrp.tuning import RegionTuning

DOCS = Path(__file__).parent
BLUE, RED, GREEN = COLOURS[:3]
GREY = "#c8c8c8"
Edge = frozenset[str]

SITES = {
    "P": (0, 2), "Q": (9, 2), "a": (1.8, 4.2), "b": (3.6, 5), "c": (3.6, 2.2), "d": (5.4, 5),
    "e": (7.2, 4.2), "f": (5.4, 1.2), "g": (1, 0), "h": (2.8, 0.2), "i": (6.6, -0.2), "j": (8.4, 0),
}  # fmt: skip
"""For the crossover: two depots, and customers."""


def panels(titles: list[str], columns: int, size: tuple[float, float]) -> list[Axes]:
    figure = Figure(figsize=size, layout="constrained")
    axes = list(figure.subplots(len(titles) // columns, columns).flat)
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title)
        ax.set_axis_off()
    return axes


def problem() -> Figure:
    instance = clrp.read_instance(DOCS.parent / "examples/network")
    given, plan = panels(["", ""], 2, (9, 4.6))
    clrp.plot(instance, clrp.solve(instance, iterations=20_000), plan)
    depots, customers = np.split(instance.points, [instance.depot_count])
    given.scatter(*customers.T, s=12 * instance.demands, c="#333333", linewidths=0, alpha=0.7)
    given.scatter(*depots.T, marker="s", c="white", edgecolors="black")
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
    for name, point in zip(instance.depot_ids, depots, strict=True):
        given.annotate(name, point, (6, 6), textcoords="offset points", bbox=box)
    given.set_aspect(plan.get_aspect(), adjustable="datalim")
    given.set_title("Given: customers by demand, and candidate depots")
    plan.set_title("Wanted: the depots to open, and their routes")
    return given.figure


def edges(*routes: str) -> set[Edge]:
    return {frozenset(pair) for route in routes for pair in pairwise(route)}


def mdeax() -> Figure:
    shared = edges("PghP", "QijQ")
    a, b = shared | edges("PabcP", "QedfQ"), shared | edges("PabdeP", "QcfQ")
    lost, gained = edges("bc", "df"), edges("bd", "cf")
    crossed, child = a - lost | gained, shared | edges("QabdeQ", "PcfP")
    drawings = {
        "1. Parent A": {BLUE: a},
        "2. Parent B": {RED: b},
        "3. Their differences form AB-cycles": {GREY: a & b, BLUE: a - b, RED: b - a},
        "4. One cycle is the E-set": {GREY: a - lost, BLUE: lost, RED: gained},
        "5. A trades its arcs for B's": {BLUE: a - lost, RED: gained},
        "6. Each route is closed at one depot": {
            BLUE: child & a,
            RED: gained,
            GREEN: child - crossed,
        },
    }
    axes = panels(list(drawings), 3, (9, 4.2))
    points = np.array(list(SITES.values()))
    for ax, drawing in zip(axes, drawings.values(), strict=True):
        for colour, drawn in drawing.items():
            lines = [[SITES[site] for site in edge] for edge in sorted(map(sorted, drawn))]
            dashes = "--" if colour == RED else "-"
            ax.add_collection(LineCollection(lines, colors=colour, linestyles=dashes))
        ax.scatter(*points[2:].T, s=20, c="#333333", zorder=3)
        ax.scatter(*points[:2].T, s=70, marker="s", c="white", edgecolors="black", zorder=3)
        ax.set_aspect("equal")
    return axes[0].figure


def regions() -> Figure:
    instance = generate(1500, 40, seed=2, vehicle_capacity=200)
    encoding, solution = Encoding(instance), clrp.solve(instance, iterations=200_000)
    network = encoding.network
    incumbent, points = Incumbent(network, encoding.genome(solution.routes)), network.coordinates
    middle = int(np.hypot(*(points[: network.n] - points.mean(axis=0)).T).argmin())
    tuning = RegionTuning(region_customers=150)
    area = area_around(
        incumbent, middle, np.zeros(network.n, np.bool_), 150, tuning.small_depot, tuning
    )
    titles = ["The routes nearest to one customer", "The region, with the depots that it may use"]
    whole, part = panels(titles, 2, (9, 4.6))

    def draw(ax: Axes, routes: list[clrp.Route], colour: str) -> None:
        homes = [network.n + route.depot for route in routes]
        tours = [[home, *route.customers, home] for home, route in zip(homes, routes, strict=True)]
        ax.add_collection(LineCollection([points[t] for t in tours], colors=colour, linewidths=0.7))
        ax.scatter(*points[homes].T, marker="s", c=colour, edgecolors="black", zorder=3)
        ax.set_aspect("equal")

    draw(whole, list(incumbent.routes.values()), GREY)
    part.scatter(*points[network.n + area.near_depots].T, marker="s", c="white", edgecolors="black")
    part.scatter(*points[area.free].T, s=6, c="#333333", zorder=2)
    for ax in whole, part:
        draw(ax, area.routes, BLUE)
        ax.scatter(*points[middle], s=130, marker="*", c=RED, edgecolors="white", zorder=4)
    return whole.figure


if __name__ == "__main__":
    for drawing in problem, mdeax, regions:
        with figure_style():
            save_figure(drawing(), DOCS / f"{drawing.__name__}.png")
