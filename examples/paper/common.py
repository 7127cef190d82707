"""What the experiments share: their arguments, their data and their files."""

import argparse
import csv
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

import ced_core as ced


def arguments(description, data=False):
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", help="a folder of runs, such as the four VESTEC databases")
        parser.add_argument("--delta", type=float, default=0.25)
        parser.add_argument("--pairs", nargs="+", default=["minima", "saddles", "maxima", "global"])
        parser.add_argument("--array", default="")
    parser.add_argument("--small", action="store_true", help="a quick version")
    parser.add_argument("--out", type=Path, default=Path(), help="the folder to write to")
    return parser


def tvpd_of(run, delta):
    diagrams = [ced.persistence_diagram(run.field(time)) for time in run.times]
    return ced.TVPD.from_series(diagrams, run.times, delta)


def write_table(path, header, rows):
    """Write a CSV file, and print it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows([header, *rows])
    print(path.read_text(), end="")


def draw_alignment(path, alignment, names):
    """Both time axes, and a connector for each substitution."""
    figure = Figure(figsize=(8, 2.3), layout="constrained")
    axes, matched = figure.add_subplot(), alignment.operations == "substitute"
    colours = LinearSegmentedColormap.from_list("cost", ["#3b82e0", "#f58fc0", "#6a1b9a"])
    lines = [[(a, 1), (b, 0)] for a, b in alignment.times[matched]]
    costs = alignment.costs[matched]
    drawn = LineCollection(lines, array=costs, cmap=colours, norm=Normalize(0, costs.max() or 1))
    figure.colorbar(axes.add_collection(drawn), label="cost")
    for side, times in enumerate(alignment.times.T):
        axes.scatter(
            times,
            np.full(len(times), 1 - side),
            c=times,
            cmap="Greys",
            marker="s",
            edgecolors="0.5",
            linewidths=0.3,
            zorder=3,
        )
    axes.set(xlabel="time", yticks=[1, 0], yticklabels=names, ylim=(-0.15, 1.15))
    figure.savefig(path, dpi=110)
