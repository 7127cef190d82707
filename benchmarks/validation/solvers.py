"""Small solvers in periodic boxes. Each gives its times, and its fields as [member, step, ...].

Every member has its own random start. A parameter is one number, or one for each member.
"""

import numpy as np
from scipy import fft

STEPS, SIDE = 33, 64


class Box:
    """The Fourier transform of the members' fields, on `side` points along each of `dim` axes."""

    def __init__(self, dim, side, length):
        self.shape, self.axes = (side,) * dim, tuple(range(-dim, 0))
        counts = [fft.fftfreq(side, 1 / side)] * (dim - 1) + [fft.rfftfreq(side, 1 / side)]
        grids = np.meshgrid(*counts, indexing="ij", sparse=True)
        self.waves = [(2 * np.pi / length * own).astype(np.float32) for own in grids]
        self.squares = sum(own**2 for own in self.waves)

    def transform(self, fields):
        return fft.rfftn(fields, axes=self.axes)

    def invert(self, spectra):
        return fft.irfftn(spectra, self.shape, axes=self.axes)

    def spread(self, parameter):
        """A parameter, shaped to multiply the members' fields."""
        return np.asarray(parameter, np.float32).reshape(-1, *[1] * len(self.shape))

    def refine(self, coarse):
        """Fields of fewer points, with the same waves."""
        side = coarse.shape[-1]
        kept = [np.r_[: side // 2, 1 - side // 2 : 0]] * (len(self.shape) - 1)
        where = (slice(None), *np.ix_(*kept, np.arange(side // 2)))
        spectra = np.zeros((len(coarse), *self.squares.shape), np.complex64)
        spectra[where] = self.transform(coarse)[where]
        return self.invert(spectra) * np.float32((self.shape[0] / side) ** len(self.shape))

    def draw_noise(self, rng, members, side):
        """Smooth random fields, of unit variance on a grid of `side`."""
        return self.refine(rng.standard_normal((members, *[side] * len(self.shape))))


def record(state, advance, observe, every, between, steps=STEPS):
    """Observe a state at even times, and advance it so many times `between` two of them."""
    fields = [observe(state)]
    while len(fields) < steps:
        for _ in range(between):
            state = advance(state)
        fields.append(observe(state))
    return every * np.arange(steps), np.stack(fields, 1).astype(np.float32)


def make_heun_step(decay, force, dt):
    """A second-order step, in which the linear part is exact and shrinks each wave by `decay`."""

    def advance(spectra):
        first = force(spectra)
        return decay * spectra + dt / 2 * (decay * first + force(decay * (spectra + dt * first)))

    return advance


def solve_coarsening(members, seed, mobility=1, mean=0, kappa=1):
    """Cahn-Hilliard: c_t = M ∇²(c³ - c - κ ∇²c). The mobility M only changes the speed."""
    box = Box(2, SIDE, 64)
    dt, k2 = 0.4 * box.spread(mobility), box.squares
    damping = 1 / (1 + dt * k2 * (1 + box.spread(kappa) * k2))

    def advance(spectra):
        c = box.invert(spectra)
        return damping * (spectra - dt * k2 * box.transform(c * (c * c - 2)))

    start = box.spread(mean) + 0.1 * box.draw_noise(np.random.default_rng(seed), members, 16)
    return record(box.transform(start), advance, box.invert, 10.0, 25)


def solve_reaction(members, seed, feed=0.03, kill=0.062):
    """Gray-Scott's second species. The defaults make spots; 0.037 and 0.06 make stripes."""
    rng, box = np.random.default_rng(seed), Box(2, SIDE, SIDE)
    feed, kill = box.spread(feed), box.spread(kill)
    seeded = np.zeros((members, SIDE, SIDE), np.float32)
    for own in seeded:
        for corner in rng.integers(SIDE, size=(6, 2)):
            own[np.ix_(*(corner[:, None] + np.arange(6)) % SIDE)] = 1

    def diffuse(field):
        return sum(np.roll(field, by, axis) for by in (1, -1) for axis in (1, 2)) - 4 * field

    def advance(state):
        u, v = state
        reacting = u * v * v
        return (
            u + 0.16 * diffuse(u) - reacting + feed * (1 - u),
            v + 0.08 * diffuse(v) + reacting - (feed + kill) * v,
        )

    return record((1 - seeded / 2, seeded / 4), advance, lambda state: state[1], 80.0, 80)


def solve_turbulence(members, seed, viscosity=8e-3):
    """The vorticity of decaying two-dimensional turbulence."""
    box, coarse, dt = Box(2, SIDE, 2 * np.pi), Box(2, 32, 2 * np.pi), 1 / 32
    noise = coarse.transform(np.random.default_rng(seed).standard_normal((members, 32, 32)))
    start = coarse.invert(noise * coarse.squares * np.exp(-coarse.squares / 16))
    start = box.refine(2 * start / start.std((1, 2), keepdims=True))
    dy, dx = ((1j * own).astype(np.complex64) for own in box.waves)
    resolved = (abs(dx) < SIDE / 3) & (abs(dy) < SIDE / 3)

    def advect(spectra):
        stream = spectra / np.maximum(box.squares, 1)
        u, v, along_x, along_y = map(
            box.invert, (dy * stream, -dx * stream, dx * spectra, dy * spectra)
        )
        return -box.transform(u * along_x + v * along_y) * resolved

    advance = make_heun_step(np.exp(-box.spread(viscosity) * box.squares * dt), advect, dt)
    return record(box.transform(start), advance, box.invert, 0.25, 8)


def solve_flame(members, seed, viscosity=1):
    """Kuramoto-Sivashinsky on a line, once it has reached its attractor."""
    box, dt = Box(1, 256, 100), 0.1
    decay = np.exp(dt * box.squares * (1 - box.spread(viscosity) * box.squares))
    advance = make_heun_step(
        decay, lambda own: -0.5j * box.waves[0] * box.transform(box.invert(own) ** 2), dt
    )
    start = np.random.default_rng(seed).standard_normal((members, 256))
    spectra = box.transform(start - start.mean(axis=1, keepdims=True))
    for _ in range(600):
        spectra = advance(spectra)
    return record(spectra, advance, box.invert, 4.0, 40)


def solve_plume(members, seed, y=0.5, wind=0.0, width=0.05, power=1, spot=0):
    """Heat that a wind carries from a source. A `spot` is a small second source, at random."""
    rng, box, line = np.random.default_rng(seed), Box(2, SIDE, 1), np.arange(SIDE) / SIDE

    def jitter(size):
        return size * rng.standard_normal((members, 1, 1))

    def heat(at_x, at_y, radius):
        return 10 * np.exp(-((line - at_x) ** 2 + (line[:, None] - at_y) ** 2) / (2 * radius**2))

    source = heat(0.3 + jitter(0.02), box.spread(y) + jitter(0.02), box.spread(width))
    source *= box.spread(power) * (1 + jitter(0.05))
    across, up = rng.uniform(0.15, 0.7, (members, 1, 1)), rng.choice([0.15, 0.85], (members, 1, 1))
    source += box.spread(spot) * heat(across, up + jitter(0.03), 0.025)
    (ky, kx), angle = box.waves, box.spread(wind)
    rate = 2 + 2e-3 * box.squares + 0.4j * (kx * np.cos(angle) + ky * np.sin(angle))
    steady, decay = box.transform(source) / rate, np.exp(-0.03 * rate)
    start = box.transform(0.15 * box.draw_noise(rng, members, 12))
    return record(start, lambda own: steady + decay * (own - steady), box.invert, 0.03, 1)


def solve_convection(members, seed, dim=2, drive=0.3, skew=0.0):
    """Swift-Hohenberg: u_t = r u - (1 + ∇²)² u + g u² - u³. The skew g favours hexagons."""
    box, dt = Box(dim, 48, 48) if dim == 2 else Box(dim, 20, 20), 0.25
    decay, skew = np.exp(dt * (box.spread(drive) - (1 - box.squares) ** 2)), box.spread(skew)

    def saturate(spectra):
        u = box.invert(spectra)
        return box.transform(u * u * (skew - u))

    start = 0.2 * box.draw_noise(np.random.default_rng(seed), members, box.shape[0] // 2)
    advance = make_heun_step(decay, saturate, dt)
    return record(box.transform(start), advance, box.invert, 3.0, 12, steps=17)


def solve_grains(members, seed, dim=3, diffusion=1.0, bias=0.0):
    """Allen-Cahn: u_t = D ∇²u + u - u³ + a bias."""
    box, dt = Box(dim, 48, 96) if dim == 2 else Box(dim, 20, 40), 0.1

    def react(spectra):
        u = box.invert(spectra)
        return box.transform(u - u**3 + box.spread(bias))

    advance = make_heun_step(np.exp(-dt * box.spread(diffusion) * box.squares), react, dt)
    start = 0.3 * box.draw_noise(np.random.default_rng(seed), members, box.shape[0] // 2)
    return record(box.transform(start), advance, box.invert, 0.5, 5, steps=17)


def solve_waves(members, seed, dim=2, damping=0.05, lens=0.0):
    """Damped waves from a random start. A `lens` is a region that slows them."""
    box, dt = Box(dim, 48, 48) if dim == 2 else Box(dim, 20, 20), 0.1
    places = np.indices(box.shape, np.float32) / box.shape[0]
    speeds = 1 - box.spread(lens) * np.exp(-np.sum((places - 0.3) ** 2, axis=0) / 0.05)

    def advance(state):
        u, rate = state
        curvature = box.invert(-box.squares * box.transform(u))
        rate = rate + dt * (speeds**2 * curvature - box.spread(damping) * rate)
        return u + dt * rate, rate

    start = box.draw_noise(np.random.default_rng(seed), members, 2 * (box.shape[0] // 6))
    return record((start, 0 * start), advance, lambda state: state[0], 1.5, 15, steps=17)
