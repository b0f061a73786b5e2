"""The discrete supply network model of docs/supply.md: simulation, LP bound and MIP."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from schedule import sample


class Supply:
    def __init__(self, problem: dict):
        self.arcs = arcs = problem["network"]["arcs"]
        self.steps, self.epsilon = problem["steps"], problem["epsilon"]
        self.dt = problem["horizon"] / self.steps
        times = self.dt * np.arange(self.steps + 1)
        self.length, self.velocity = (np.array([a.get(k, 1) for a in arcs], float) for k in ("length", "velocity"))
        self.capacity = np.array([sample(a["capacity"], times) for a in arcs]).T
        self.inflow = {vertex: sample(s, times) for vertex, s in problem["inflow"].items()}
        self.junctions = {
            vertex: tuple([e for e, a in enumerate(arcs) if str(a[end]) == vertex] for end in ("to", "from"))
            for vertex in dict.fromkeys(str(a["from"]) for a in arcs)
        }
        # The objective is linear in release, outflow and queue: one weight per step and arc.
        self.cost = cost = np.zeros((3, self.steps + 1, len(arcs)))
        objective = problem["objective"]
        for term in objective.get("terms", [objective]):
            factor = term.get("factor", 1)
            if term["kind"] == "inventory":
                cost[:2, 1:-1] += factor * self.dt * self.length / 2
                cost[2, 1:-1] += factor * self.dt
                continue
            weight = 1 / np.arange(2, self.steps + 2) if term.get("weight") == "harmonic" else self.dt
            for e, arc in enumerate(arcs):
                if arc["id"] in term["arcs"]:
                    cost[1, 1:, e] -= factor * weight

    def simulate(self, routing: dict[str, list[float]], down: dict[str, range] | None = None) -> np.ndarray:
        """Release, outflow and queue, each (steps + 1, arcs). Arcs not in `routing` share evenly."""
        share, capacity = np.ones((self.steps, len(self.arcs))), self.capacity.copy()
        for _, leaving in self.junctions.values():
            for e in leaving:
                share[:, e] = routing.get(self.arcs[e]["id"], 1 / len(leaving))
                capacity[list((down or {}).get(self.arcs[e]["id"], ())), e] = 0
        release, outflow, queue = states = np.zeros_like(self.cost)
        for j in range(self.steps + 1):
            release[j] = np.minimum(capacity[j], queue[j] / self.epsilon)
            if j == self.steps:
                break
            arriving = np.zeros(len(self.arcs))
            for vertex, (entering, leaving) in self.junctions.items():
                arriving[leaving] = outflow[j, entering].sum() + (
                    self.inflow[vertex][j] if vertex in self.inflow else 0
                )
            outflow[j + 1] = outflow[j] + self.dt * self.velocity / self.length * (release[j] - outflow[j])
            queue[j + 1] = queue[j] + self.dt * (share[j] * arriving - release[j])
        return states

    def objective(self, states: np.ndarray) -> float:
        return float((self.cost * states).sum())

    def optimum(self, integer: bool) -> float:
        """The MIP's optimum (small models only), or the LP bound where queues may hold parts back.

        It is infinite where there is no plan.
        """
        n, m = self.steps + 1, len(self.arcs)
        release, outflow, queue, arrival, full, start, off = np.arange(7 * n * m).reshape(7, n, m)
        upper = np.full(7 * n * m, np.inf)
        upper[off], running, always_on = 0, np.zeros((n, m)), 0.0
        upper[release], upper[full], upper[start], upper[outflow[0]], upper[queue[0]] = self.capacity, 1, 0, 0, 0
        supplied = self.dt * np.cumsum(sum(self.inflow.values()))
        rows: list[tuple[list, float, float]] = []
        for e, arc in enumerate(self.arcs):
            buffer, rate = arc.get("buffer", np.inf), self.dt * self.velocity[e] / self.length[e]
            upper[queue[1:, e]] = buffer
            pause = round(arc.get("maintenance", {}).get("duration", 0) / self.dt)
            if pause:
                upper[start[: self.steps - pause + 1, e]] = 1
                rows.append(([(s, 1) for s in start[:, e]], 1, 1))
            if "switching" in arc:
                upper[off[:-1, e]], running[:-1, e] = 1, self.dt * arc["switching"].get("runningCost", 0)
                always_on += running[:, e].sum()
                rows += self.least_runs(arc["switching"], off[:-1, e])
            for j in range(n):
                a, o, q, z, mu = release[j, e], outflow[j, e], queue[j, e], full[j, e], self.capacity[j, e]
                if j < self.steps:
                    rows.append(([(o + m, 1), (o, rate - 1), (a, -rate)], 0, 0))
                    rows.append(([(q + m, 1), (q, -1), (arrival[j, e], -self.dt), (a, self.dt)], 0, 0))
                rows.append(([(a, 1), (q, -1 / self.epsilon)], -np.inf, 0))
                down = [(s, mu) for s in start[max(0, j - pause + 1) : j + 1, e]] if pause else []
                if down:
                    rows.append(([(a, 1), *down], -np.inf, mu))
                if "switching" in arc:
                    rows.append(([(a, 1), (off[j, e], mu)], -np.inf, mu))
                    down.append((off[j, e], mu))
                if integer:
                    big = min(buffer, supplied[j]) / self.epsilon
                    rows.append(([(a, 1), (z, -mu), *down], 0, np.inf))
                    rows.append(([(a, 1), (q, -1 / self.epsilon), (z, big)], 0, np.inf))
        for vertex, (entering, leaving) in self.junctions.items():
            for j in range(n):
                given = self.inflow[vertex][j] if vertex in self.inflow else 0
                terms = [(arrival[j, e], 1) for e in leaving] + [(outflow[j, e], -1) for e in entering]
                rows.append((terms, given, given))
        i, k, value = zip(*((i, k, v) for i, row in enumerate(rows) for k, v in row[0]))
        A = sp.csr_matrix((value, (i, k)), shape=(len(rows), len(upper)))
        low, high = (np.array([row[side] for row in rows], float) for side in (1, 2))
        c = np.r_[self.cost.ravel(), np.zeros(3 * n * m), -running.ravel()]
        if integer:
            binary = np.arange(len(c)) >= full.min()
            result = milp(
                c,
                integrality=binary,
                bounds=Bounds(0, upper),
                constraints=LinearConstraint(A, low, high),
                options={"mip_rel_gap": 1e-8, "time_limit": 200},
            )
        else:
            # Simplex and presolve break down on these long geometric recurrences.
            equal = low == high
            result = linprog(
                c,
                A[~equal],
                high[~equal],
                A[equal],
                high[equal],
                np.c_[np.zeros(len(c)), upper],
                method="highs-ipm",
                options={"presolve": False, "run_crossover": "off"},
            )
        assert result.status in (0, 2), result.message
        return float(result.fun + always_on) if result.status == 0 else np.inf

    def least_runs(self, rules: dict, off: np.ndarray) -> list[tuple[list, float, float]]:
        """After each switch, the arc stays as it is for its least time. It is off before the start."""
        up, down = (int(np.ceil(rules.get(key, 0) / self.dt - 1e-9)) for key in ("minUp", "minDown"))
        rows: list[tuple[list, float, float]] = [([(later, 1), (off[0], -1)], -np.inf, 0) for later in off[1:up]]
        for j in range(1, len(off)):
            switch = [(off[j - 1], 1), (off[j], -1)]
            rows += [([*switch, (later, 1)], -np.inf, 1) for later in off[j + 1 : j + up]]
            rows += [([*switch, (later, 1)], 0, np.inf) for later in off[j + 1 : j + down]]
        return rows
