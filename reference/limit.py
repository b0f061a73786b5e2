"""The limit of a diffusion problem on ever finer meshes, by another road than the library's.

Elements are of degree 4, the mesh is made from the known shapes of the data, and all sums have 95 digits. So neither a
contrast nor an offset costs accuracy. A field is {"base": number, "parts": [...]} on the share s of the way along its
edge, and its value is the base plus these parts:

    {"kind": "bump", "height", "centre", "width"}    height·exp(−((s − centre)/width)²)
    {"kind": "step", "height", "start", "end"}       height between the two
    {"kind": "wave", "height", "turns", "speed"}     height·sin(2π·turns·s + speed·t + 1)
    {"kind": "list", "samples"}                      linear between evenly spaced samples

Diffusion and reaction do not depend on t. Vertices are numbered from 0.
"""

from decimal import Decimal, getcontext
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

getcontext().prec = 95
DEGREE = 4
FIELDS = ("diffusion", "reaction", "source", "target", "initial")


def exact(values: np.ndarray | list[float]) -> np.ndarray:
    return np.asarray(np.frompyfunc(Decimal, 1, 1)(values))


def shapes() -> tuple[np.ndarray, ...]:
    """Gauss points and weights on [0, 1], with the two hats and the bubbles there, and their slopes."""
    x, weights = legendre.leggauss(DEGREE + 2)
    s, one = exact((x + 1) / 2), exact(np.ones_like(x))
    bubbles = [legendre.Legendre.basis(k).integ(lbnd=-1) for k in range(1, DEGREE)]
    values = [one - s, s, *(exact(bubble(x)) for bubble in bubbles)]
    slopes = [-one, one, *(exact(2 * bubble.deriv()(x)) for bubble in bubbles)]
    return s, exact(weights / 2), np.array(values).T, np.array(slopes).T


POINTS, WEIGHTS, VALUES, SLOPES = shapes()


def variation(field: dict, s: np.ndarray, t: float = 0) -> np.ndarray:
    total = np.zeros_like(s)
    for part in field["parts"]:
        if part["kind"] == "bump":
            total += part["height"] * np.exp(-(((s - part["centre"]) / part["width"]) ** 2))
        elif part["kind"] == "step":
            total += float(part["height"]) * ((part["start"] < s) & (s < part["end"]))
        elif part["kind"] == "wave":
            total += part["height"] * np.sin(2 * np.pi * part["turns"] * s + part["speed"] * t + 1)
        else:
            total += np.interp(s, np.linspace(0, 1, len(part["samples"])), np.array(part["samples"], float))
    return total


def cells(edge: dict, rate: float, splits: int) -> list[tuple[Decimal, Decimal]]:
    """Halves the stretches between the data's breaks, until each is small beside its distance from them."""
    parts = [part for name in FIELDS for part in edge[name]["parts"]]
    breaks = {0.0, 1.0} | {part[key] for part in parts for key in ("start", "end") if key in part}
    breaks |= {s for part in parts if "samples" in part for s in np.linspace(0, 1, len(part["samples"]))}
    widest = min([0.25] + [0.25 / part["turns"] for part in parts if "turns" in part])
    bumps = [part for part in parts if "centre" in part]

    def halved(a: Decimal, b: Decimal, ends: tuple[Decimal, Decimal]) -> list[tuple[Decimal, Decimal]]:
        width, s = float(b - a), float(a) + float(b - a) * np.array([1e-3, 0.5, 1 - 1e-3])
        d, c = (edge[name]["base"] + variation(edge[name], s) for name in ("diffusion", "reaction"))
        layer = np.sqrt(d.min() / (c.max() + rate)) / edge["length"] if c.max() + rate > 0 else 1
        changes = d.max() > 2 * d.min() or (c.max() + rate > 2 * (c.min() + rate) and width > layer)
        allowed = [widest, max(layer, float(min(a - ends[0], ends[1] - b)))]
        allowed += [max(0.7 * bump["width"], 0.3 * abs(s[1] - bump["centre"])) for bump in bumps]
        if width > min(allowed) or (changes and width > 1e-13):
            return halved(a, (a + b) / 2, ends) + halved((a + b) / 2, b, ends)
        return list(pairwise(a + (b - a) * i / splits for i in range(splits + 1)))

    return [cell for ends in pairwise(exact(sorted(breaks))) for cell in halved(ends[0], ends[1], ends)]


class Discrete:
    """Unknowns are the vertices, then the other nodes and the bubbles. States are kept at the Gauss points."""

    def __init__(self, problem: dict, splits: int):
        self.edges, self.steps = problem["edges"], problem.get("steps", 1)
        self.step = Decimal(problem["horizon"]) / self.steps if "horizon" in problem else Decimal(1)
        self.rate = 1 / self.step if "horizon" in problem else Decimal(0)
        self.held = [*problem["controls"], *map(int, problem["fixed"])]
        self.size, self.shares, unknowns, widths = problem["vertices"], [], [], []
        for edge in self.edges:
            own = cells(edge, float(self.rate), splits)
            self.shares.append(np.array([a + (b - a) * POINTS for a, b in own], float))
            nodes = [edge["from"], *self.new_unknowns(len(own) - 1), edge["to"]]
            unknowns += [[*ends, *self.new_unknowns(DEGREE - 1)] for ends in pairwise(nodes)]
            widths += [(b - a) * Decimal(edge["length"]) for a, b in own]
        self.unknowns, width = np.array(unknowns), np.array(widths)[:, None]
        self.measure = width * WEIGHTS
        squares = [np.array([np.outer(row, row).ravel() for row in table]) for table in (SLOPES, VALUES)]
        matrices = (self.field("diffusion") * WEIGHTS / width) @ squares[0]
        matrices += ((self.field("reaction") + self.rate) * self.measure) @ squares[1]
        self.rows: list[dict[int, Decimal]] = [{} for _ in range(self.size)]
        for own_unknowns, matrix in zip(unknowns, matrices.reshape(-1, DEGREE + 1, DEGREE + 1)):
            for i, entries in zip(own_unknowns, matrix):
                for j, entry in zip(own_unknowns, entries):
                    self.rows[i][j] = self.rows[i].get(j, 0) + entry
        self.order = [i for i in reversed(range(self.size)) if i not in self.held]
        self.pivots = {i: self.eliminate(i) for i in self.order}

    def new_unknowns(self, count: int) -> range:
        self.size += count
        return range(self.size - count, self.size)

    def field(self, name: str, t: float = 0) -> np.ndarray:
        on_edges = zip((edge[name] for edge in self.edges), self.shares)
        return np.concatenate([exact(variation(field, s, t)) + Decimal(field["base"]) for field, s in on_edges])

    def eliminate(self, i: int) -> Decimal:
        pivot = self.rows[i].pop(i)
        for j in self.rows[i]:
            share = self.rows[j].pop(i) / pivot
            for k, entry in self.rows[i].items():
                self.rows[j][k] = self.rows[j].get(k, 0) - share * entry
        return pivot

    def solve(self, source: np.ndarray, held: list[Decimal]) -> tuple[np.ndarray, list[Decimal]]:
        """The state, and the flux that enters at each held vertex."""
        loads = exact(np.zeros(self.size))
        np.add.at(loads, self.unknowns, (source * self.measure) @ VALUES)
        y = dict(zip(self.held, held))
        for i in self.order:
            share = loads[i] / self.pivots[i]
            for j, entry in self.rows[i].items():
                loads[j] -= share * entry
        for i in reversed(self.order):
            y[i] = (loads[i] - sum(entry * y[j] for j, entry in self.rows[i].items())) / self.pivots[i]
        fluxes = [sum(entry * y[j] for j, entry in self.rows[i].items()) - loads[i] for i in self.held]
        return np.array([y[i] for i in range(self.size)])[self.unknowns] @ VALUES.T, fluxes

    def run(self, y: np.ndarray, sources: list[np.ndarray], held: list[list[Decimal]]) -> tuple[np.ndarray, np.ndarray]:
        states, fluxes = [], []
        for source, values in zip(sources, held):
            y, flux = self.solve(source + self.rate * y, values)
            states.append(y.ravel())
            fluxes.append(flux)
        return np.array(states), np.array(fluxes)


def minimise(hessian: np.ndarray, linear: np.ndarray, lower: Decimal, upper: Decimal) -> np.ndarray:
    """Murty's least-index rule, which ends for every positive definite matrix."""
    bounds: dict[int, Decimal] = {}
    while True:
        rows = np.c_[hessian, -linear]
        for i, bound in bounds.items():
            rows[i] = [Decimal(int(i == j)) for j in range(len(linear))] + [bound]
        for i in range(len(linear)):
            pivot = rows[i] / rows[i, i]
            rows -= np.outer(rows[:, i], pivot)
            rows[i] = pivot
        u = rows[:, -1]
        for i, slope in enumerate(hessian @ u + linear):
            if i in bounds and (slope < 0 if bounds[i] == lower else slope > 0):
                del bounds[i]
                break
            if i not in bounds and not lower <= u[i] <= upper:
                bounds[i] = lower if u[i] < lower else upper
                break
        else:
            return u


def limit(problem: dict, splits: int = 1) -> dict:
    """The objective, and each control's values and fluxes. `splits` refines the mesh.

    A control's `noise` is the flux that the last digit of the controls drives. A flux of 0 can be no closer than that.
    """
    space, count = Discrete(problem, splits), len(problem["controls"])
    steps, zero, nothing = space.steps, 0 * space.measure, [Decimal(0)] * len(space.held)
    times = [float(space.step) * (k + 1) if space.rate else 0 for k in range(steps)]
    given = [nothing[:count] + [Decimal(value) for value in problem["fixed"].values()]] * steps
    free, free_flux = space.run(space.field("initial"), [space.field("source", t) for t in times], given)
    misfit = (free - np.array([space.field("target", t).ravel() for t in times])).ravel()
    units = [[Decimal(int(i == c)) for i in range(len(nothing))] for c in range(count)]
    impulses = [space.run(zero, [zero] * steps, [unit] + [nothing] * steps) for unit in units]

    def delayed(part: int) -> np.ndarray:
        """A row for each control and step: the response to an impulse there."""
        tables = [impulse[part] for impulse in impulses]
        return np.array([np.r_[0 * table[:k], table[: steps - k]].ravel() for table in tables for k in range(steps)])

    responses, measure, beta = delayed(0), np.tile(space.measure.ravel(), steps), Decimal(problem["beta"])
    weighted = responses * measure
    lower, upper = Decimal(problem.get("lower", "-inf")), Decimal(problem.get("upper", "inf"))
    u = minimise(weighted @ responses.T + beta * exact(np.eye(count * steps)), weighted @ misfit, lower, upper)
    misfit = misfit + u @ responses
    fluxes = (free_flux.ravel() + u @ delayed(1)).reshape(steps, -1).T[:count]
    conductances = abs(delayed(1)).sum(0).reshape(steps, -1).max(0)[:count].astype(float)
    weakest = min(edge["diffusion"]["base"] / edge["length"] for edge in problem["edges"])
    return {
        "objective": float(space.step * ((misfit * measure) @ misfit + beta * (u @ u)) / 2),
        "values": u.reshape(count, steps).astype(float).tolist(),
        "fluxes": fluxes.astype(float).tolist(),
        "noise": (1e-15 * float(abs(u).max()) * (conductances + 1e-5 * weakest)).tolist(),
    }
