"""Ensembles whose second half differs from the first in one known way."""

import numpy as np

import paraview_ced as ced

from . import solvers


def vary(solver, fixed=None, **halves):
    """A task, from the value that each parameter has in the two `halves`."""

    def solve(members, seed):
        each = {name: np.repeat(pair, members // 2) for name, pair in halves.items()}
        return solver(members, seed, **each, **(fixed or {}))

    return solve


def solve_varied_plumes(members, seed, spot):
    rng = np.random.default_rng([seed, 1])
    ranges = {"width": (0.04, 0.08), "power": (0.7, 1.4), "wind": (-0.5, 0.5)}
    drawn = {name: rng.uniform(*own, members) for name, own in ranges.items()}
    return solvers.solve_plume(members, seed, spot=spot, **drawn)


# The tests of the aspects were designed on these, with seeds under 200.
MAIN = {
    "coarsening, mobility": vary(solvers.solve_coarsening, mobility=(1, 1.5)),
    "coarsening, composition": vary(solvers.solve_coarsening, mean=(0, 0.1)),
    "coarsening, interface +30%": vary(solvers.solve_coarsening, kappa=(1, 1.3)),
    "coarsening, interface +8%": vary(solvers.solve_coarsening, kappa=(1, 1.08)),
    "spots or stripes": vary(solvers.solve_reaction, feed=(0.03, 0.037), kill=(0.062, 0.06)),
    "stripes, nearby": vary(solvers.solve_reaction, {"feed": 0.037}, kill=(0.06, 0.0605)),
    "turbulence, viscosity +50%": vary(solvers.solve_turbulence, viscosity=(8e-3, 12e-3)),
    "turbulence, viscosity +12%": vary(solvers.solve_turbulence, viscosity=(8e-3, 9e-3)),
    "flame front": vary(solvers.solve_flame, viscosity=(1, 1.2)),
    "plume, place": vary(solvers.solve_plume, y=(0.35, 0.65)),
    "plume, width": vary(solvers.solve_plume, width=(0.05, 0.07), power=(1, 0.785)),
    "hot spot": vary(solvers.solve_plume, spot=(0, 0.4)),
    "hot spot, varied plumes": vary(solve_varied_plumes, spot=(0, 0.4)),
    "weak hot spot, varied plumes": vary(solve_varied_plumes, spot=(0, 0.2)),
}
# These played no part in that.
FURTHER = {
    "convection, skew": vary(solvers.solve_convection, skew=(0, 0.05)),
    "grains, diffusion +15%": vary(solvers.solve_grains, {"dim": 2}, diffusion=(1, 1.15)),
    "waves, a lens": vary(solvers.solve_waves, lens=(0, 0.5)),
    "3D convection, drive +3%": vary(solvers.solve_convection, {"dim": 3}, drive=(0.3, 0.31)),
    "3D grains, bias": vary(solvers.solve_grains, bias=(0, 0.03)),
    "3D waves, damping +40%": vary(solvers.solve_waves, {"dim": 3}, damping=(0.05, 0.07)),
}
TASKS = MAIN | FURTHER


def open_runs(times, fields, **options):
    """The members, as a user would open them."""
    steps = (dict(zip(times.tolist(), own, strict=True)) for own in fields)
    return ced.open({f"run-{k}": own for k, own in enumerate(steps)}, progress=False, **options)
