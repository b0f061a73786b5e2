"""Dirichlet control on metric graphs with general-purpose SciPy routines.

Nothing here uses the graph's structure, so it checks the library by another road.
Fields may be a number or two samples per edge.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.io
import scipy.linalg
import scipy.sparse as sp
import scipy.sparse.linalg as spla
from scipy.optimize import lsq_linear

from schedule import sample

DEFAULTS = {"length": 1, "diffusion": 1, "reaction": 0, "source": 0, "target": 0}


@dataclass
class Graph:
    index: dict[str, int]
    tail: np.ndarray
    head: np.ndarray
    data: dict[str, np.ndarray]  # name -> (edges, 2): the value at tail and at head


@dataclass
class Discrete:
    """Unknowns are the vertices, then any interior nodes."""

    K: sp.csr_matrix
    M: sp.csr_matrix
    source: np.ndarray
    target: np.ndarray
    target_norm2: float


def read_graph(problem: dict, folder: Path) -> Graph:
    spec = problem["graph"]
    if "edges" in spec:
        edges = spec["edges"]
    else:
        path = folder / spec["file"]
        if path.suffix == ".mtx":
            lower = sp.tril(scipy.io.mmread(path), -1)
            pairs = np.c_[lower.row, lower.col] + 1
        else:
            pairs = np.loadtxt(path, dtype=int)
        edges = [{"from": a, "to": b} for a, b in pairs.tolist()]
    index: dict[str, int] = {}
    ends = np.array([[index.setdefault(str(e[k]), len(index)) for k in ("from", "to")] for e in edges])
    data = {}
    for name, default in DEFAULTS.items():
        values = (e.get(name, problem.get(name, default)) for e in edges)
        data[name] = np.array([v if isinstance(v, list) else (v, v) for v in values], float)
    return Graph(index, ends[:, 0], ends[:, 1], data)


def scatter(size: int, a: np.ndarray, b: np.ndarray, diagonal: np.ndarray, off: np.ndarray) -> sp.csr_matrix:
    entries = np.r_[diagonal, diagonal, off, off], (np.r_[a, b, a, b], np.r_[a, b, b, a])
    return sp.csr_matrix(entries, shape=(size, size))


def finite_elements(graph: Graph, mesh: dict) -> Discrete:
    length, n = graph.data["length"][:, 0], len(graph.index)
    if "intervals" in mesh:
        count = np.full(len(length), mesh["intervals"])
    else:
        count = np.ceil(length / mesh["maxStep"] * (1 - 1e-12)).astype(int)
    edge = np.repeat(np.arange(len(length)), count)
    k = np.arange(len(edge)) - (np.cumsum(count) - count)[edge]
    first = (n + np.cumsum(count - 1) - (count - 1))[edge]
    a = np.where(k == 0, graph.tail[edge], first + k - 1)
    b = np.where(k == count[edge] - 1, graph.head[edge], first + k)
    size, h = n + int((count - 1).sum()), (length / count)[edge]

    def ends(name: str) -> list[np.ndarray]:
        start, end = graph.data[name][edge].T
        return [start + (end - start) * (k + i) / count[edge] for i in (0, 1)]

    def load(name: str) -> tuple[np.ndarray, float]:
        left, right = ends(name)
        vector = np.bincount(a, h * (2 * left + right) / 6, size) + np.bincount(b, h * (left + 2 * right) / 6, size)
        return vector, float((h * (left**2 + left * right + right**2)).sum() / 3)

    (d0, d1), (c0, c1) = ends("diffusion"), ends("reaction")
    d, c = (d0 + d1) / 2, (c0 + c1) / 2
    K = scatter(size, a, b, d / h + c * h / 3, -d / h + c * h / 6)
    if (c0 != c1).any():
        tilt = (c1 - c0) * h / 12
        K = K + sp.diags(np.bincount(b, tilt, size) - np.bincount(a, tilt, size), format="csr")
    return Discrete(K, scatter(size, a, b, h / 3, h / 6), load("source")[0], *load("target"))


def closed_form(graph: Graph) -> Discrete:
    """The continuous problem on the vertices alone: constant data per edge, reaction > 0."""
    L, d, c, f, target = (graph.data[name][:, 0] for name in DEFAULTS)
    n, a, b, w = len(graph.index), graph.tail, graph.head, np.sqrt(c / d)
    unit_x, unit_weight = np.polynomial.legendre.leggauss(60)
    x, weight = np.outer(L, (unit_x + 1) / 2), np.outer(L, unit_weight / 2)
    right = np.sinh(w[:, None] * x) / np.sinh(w * L)[:, None]
    left = right[:, ::-1]
    misfit = target[:, None] - (f / c)[:, None] * (1 - left - right)

    def integral(values: np.ndarray) -> np.ndarray:
        return (weight * values).sum(1)

    def load(per_edge: np.ndarray) -> np.ndarray:
        return np.bincount(a, per_edge, n) + np.bincount(b, per_edge, n)

    K = scatter(n, a, b, d * w / np.tanh(w * L), -d * w / np.sinh(w * L))
    M = scatter(n, a, b, integral(left**2), integral(left * right))
    return Discrete(K, M, load(f * integral(left)), load(integral(misfit * left)), integral(misfit**2).sum())


def factor(matrix: sp.spmatrix) -> spla.SuperLU:
    """SuperLU with the settings measured fastest on these nearly tridiagonal matrices."""
    return spla.splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0, relax=1, panel_size=1, options={"SymmetricMode": True})


class Control:
    """The elliptic problem is one time step of length 1 with no time derivative."""

    def __init__(self, problem: dict, graph: Graph):
        mesh = problem["mesh"]
        self.fe = fe = closed_form(graph) if mesh == "exact" else finite_elements(graph, mesh)
        parabolic = problem["kind"] == "parabolic"
        self.steps = problem["steps"] if parabolic else 1
        self.tau = problem["horizon"] / self.steps if parabolic else 1.0
        times = self.tau * np.arange(1, self.steps + 1)
        self.source_scale = sample(problem.get("sourceSchedule", 1), times)
        self.target_scale = sample(problem.get("targetSchedule", 1), times)
        controls = [c if isinstance(c, dict) else {"vertex": c} for c in problem["controls"]]
        self.controlled = np.array([graph.index[str(c["vertex"])] for c in controls])
        self.lower, self.upper = (
            np.tile([c.get(side, problem.get(side, open_end)) for c in controls], self.steps)
            for side, open_end in (("lower", -np.inf), ("upper", np.inf))
        )
        self.beta, size = problem["beta"], fe.K.shape[0]
        self.fixed, is_free = np.zeros(size), np.ones(size, bool)
        for vertex, value in problem.get("fixed", {}).items():
            self.fixed[graph.index[vertex]], is_free[graph.index[vertex]] = value, False
        is_free[self.controlled] = False
        self.free = np.flatnonzero(is_free)
        self.memory = fe.M / self.tau if parabolic else sp.csr_matrix((size, size))
        self.step = fe.K + self.memory
        self.step_free = self.step[self.free][:, self.free]
        self.step_controlled = self.step[self.free][:, self.controlled]
        self.lu = factor(self.step_free)

    def state(self, u: np.ndarray, affine: bool = True) -> np.ndarray:
        y = np.zeros((self.steps + 1, len(self.fixed)))
        for k, values in enumerate(u.reshape(self.steps, -1)):
            rhs = self.memory @ y[k]
            if affine:
                y[k + 1] = self.fixed
                rhs += self.source_scale[k] * self.fe.source - self.step @ self.fixed
            y[k + 1, self.controlled] = values
            y[k + 1, self.free] = self.lu.solve(rhs[self.free] - self.step_controlled @ values)
        return y[1:]

    def gradient(self, u: np.ndarray, affine: bool = True) -> np.ndarray:
        """The gradient over tau; without `affine`, the Hessian over tau times u."""
        y, p = self.state(u, affine), np.zeros(len(self.fixed))
        out = self.beta * u.reshape(self.steps, -1)
        for k in reversed(range(self.steps)):
            rhs = self.fe.M @ y[k] + self.memory @ p
            if affine:
                rhs -= self.target_scale[k] * self.fe.target
            p[self.free] = self.lu.solve(rhs[self.free])
            out[k] += rhs[self.controlled] - self.step_controlled.T @ p[self.free]
        return out.ravel()

    def objective(self, u: np.ndarray) -> float:
        fe, total = self.fe, self.beta * u @ u
        for y, s in zip(self.state(u), self.target_scale):
            total += y @ (fe.M @ y) - 2 * s * y @ fe.target + s * s * fe.target_norm2
        return float(self.tau * total / 2)

    def solve_dense(self) -> np.ndarray:
        """Exact, with bounds; forms the reduced Hessian."""
        basis = np.eye(len(self.lower))
        R = scipy.linalg.cholesky(np.array([self.gradient(e, False) for e in basis]))
        rhs = -scipy.linalg.solve_triangular(R, self.gradient(0 * basis[0]), trans="T")
        return lsq_linear(R, rhs, (self.lower, self.upper), method="bvls", tol=1e-15).x

    def solve_cg(self, tolerance: float = 1e-8) -> tuple[np.ndarray, int]:
        """Without bounds; the fastest way found with stock SciPy."""
        n = len(self.lower)
        count: list[np.ndarray] = []
        hessian = spla.LinearOperator((n, n), lambda u: self.gradient(u, False), dtype=float)
        scale = np.asarray(self.fe.M[self.controlled].sum(1)).ravel() / self.fe.M.diagonal().min()
        jacobi = sp.diags(np.tile(1 / scale, self.steps))
        u, info = spla.cg(hessian, -self.gradient(np.zeros(n)), rtol=tolerance, M=jacobi, callback=count.append)
        assert info == 0
        return u, len(count)

    def solve_minres(self, tolerance: float = 1e-8) -> tuple[np.ndarray, int]:
        """Elliptic, without bounds: system (4.2) and preconditioner P2 of Stoll and Winkler."""
        F, D, M, K = self.free, self.controlled, self.fe.M, self.step_free
        MFF, MFD, KFD = M[F][:, F], M[F][:, D], self.step_controlled
        MDD = M[D][:, D] + self.beta * sp.eye(len(D))
        kkt = sp.bmat([[MFF, MFD, K], [MFD.T, MDD, KFD.T], [K, KFD, None]], format="csr")
        mass, schur = factor(MFF), factor(MDD - MFD.T @ sp.diags(1 / MFF.diagonal()) @ MFD)

        def precondition(r: np.ndarray) -> np.ndarray:
            y, u, p = np.split(r, [len(F), len(F) + len(D)])
            return np.r_[mass.solve(y), schur.solve(u), self.lu.solve(MFF @ self.lu.solve(p))]

        rhs = np.r_[self.fe.target[F], self.fe.target[D], self.fe.source[F]]
        count: list[int] = []
        inverse = spla.LinearOperator(kkt.shape, precondition, dtype=float)
        x, _ = spla.minres(kkt, rhs, rtol=tolerance, maxiter=2000, M=inverse, callback=lambda _: count.append(1))
        return x[len(F) : len(F) + len(D)], len(count)
