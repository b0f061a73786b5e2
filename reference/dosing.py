"""Dosing under the operating rules, by one EPANET run for each dose and scenario, and then HiGHS.

Usage: dosing.py PROBLEM.json               prints the optimum
       dosing.py PROBLEM.json RESULT.json   runs the doses of `netpde solve --json` through EPANET

As in epanet_peer.py, `hold` must match the model's pattern step. All controls are of one kind, there is one entry in
`stateBounds`, `price` is 1 and `beta` 0.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

from epanet_peer import MG_PER_MINUTE, Model

SOURCE_TYPES = {"flux": 1, "setpoint": 2, "paced": 3}


class Scenario(Model):
    def __init__(self, problem: dict, folder: Path):
        super().__init__(problem, folder)
        (self.bound,), self.kinds = (
            problem["stateBounds"],
            [control.get("kind", "flux") for control in problem["controls"]],
        )
        self.taps = self.bound["vertices"] if self.bound["vertices"] != "taps" else self.consumers()
        self.first = int(np.ceil(self.bound["from"] / self.step)) - 1

    def consumers(self) -> list[str]:
        times = range(0, self.problem["horizon"], int(self.network.options.time.pattern_timestep))
        return [
            name for name, node in self.network.junctions() if any(node.demand_timeseries_list.at(t) > 0 for t in times)
        ]

    def run(self, doses: np.ndarray) -> tuple[np.ndarray, float]:
        """The watched concentrations, and the grams dosed, for one repeat of doses at (block, booster)."""
        doses, by_mass = np.resize(doses, (self.blocks, len(self.kinds))), set(self.kinds) == {"flux"}
        found = self.concentrations(
            doses if by_mass else doses / MG_PER_MINUTE, [SOURCE_TYPES[kind] for kind in self.kinds]
        )
        # EPANET's mean rate of all sources, in mg/h, leaves out a flux into standing water, which is paid for too.
        added = float(np.fromfile(self.files[2], "f4", offset=Path(self.files[2]).stat().st_size - 16)[0]) / 3.6e6
        return found[self.first :, [self.index[v] for v in self.taps]].ravel(), self.problem["horizon"] * (
            doses.sum() / self.blocks if by_mass else added
        )

    def appraise(self, doses: np.ndarray) -> tuple[float, np.ndarray]:
        found, grams = self.run(doses)
        miss = np.maximum(self.bound["lower"] - found, 0) + np.maximum(found - self.bound["upper"], 0)
        return grams + self.bound.get("penalty", 0) * self.step * miss.sum(), found


class Dosing:
    def __init__(self, problem: dict, folder: Path):
        self.problem, (self.bound,) = problem, problem["stateBounds"]
        self.scenarios = [Scenario({**problem, **change}, folder) for change in problem.get("scenarios", [{}])]
        self.shape = (problem.get("repeat", problem["steps"]) // problem["hold"], len(problem["controls"]))

    def cost(self, doses: np.ndarray) -> tuple[float, np.ndarray]:
        costs, found = zip(*(scenario.appraise(doses) for scenario in self.scenarios))
        return float(np.mean(costs)), np.concatenate(found)

    def by_program(self) -> np.ndarray | None:
        size, bases, responses, grams = self.shape[0] * self.shape[1], [], [], []
        for scenario in self.scenarios:
            base = scenario.run(np.zeros(self.shape))[0]
            found, dosed = zip(*(scenario.run(unit.reshape(self.shape)) for unit in np.eye(size)))
            response = (np.array(found) - base).T
            bases.append(base)
            responses.append(sp.csr_matrix(response * (response > 1e-5)))
            grams.append(dosed)
        base, response, price = np.concatenate(bases), sp.vstack(responses), np.mean(grams, 0)
        rows = sp.vstack([-response, response])
        if "penalty" in self.bound:
            misses = -sp.vstack([sp.eye(len(base))] * 2)
            rows, price = (
                sp.hstack([rows, misses]),
                np.r_[price, np.full(len(base), self.bound["penalty"] * self.scenarios[0].step / len(bases))],
            )
        found = linprog(price, rows, np.r_[base - self.bound["lower"], self.bound["upper"] - base])
        assert found.status in (0, 2), found.message
        return found.x[:size].reshape(self.shape) if found.success else None

    def by_search(self) -> np.ndarray | None:
        """Two constant set-points: the least second one for each first one."""

        def least(first: float) -> np.ndarray:
            low, high = 0.0, self.bound["upper"]
            for _ in range(12):
                middle = (low + high) / 2
                low, high = (
                    (low, middle)
                    if self.cost(np.array([[first, middle]]))[1].min() >= self.bound["lower"]
                    else (middle, high)
                )
            return np.array([[first, high]])

        def score(doses: np.ndarray) -> float:
            cost, found = self.cost(doses)
            return cost if found.min() >= self.bound["lower"] else np.inf

        assert self.shape == (1, 2)
        best = min(map(least, np.linspace(0, self.bound["upper"], 41)), key=score)
        best = min(map(least, np.maximum(best[0, 0] + np.linspace(-1, 1, 41) * self.bound["upper"] / 40, 0)), key=score)
        return best if np.isfinite(score(best)) else None


def solve(problem: dict, folder: Path) -> dict:
    model, began = Dosing(problem, folder), time.perf_counter()
    doses = model.by_search() if "setpoint" in model.scenarios[0].kinds else model.by_program()
    if doses is None:
        return {"status": "infeasible"}
    return {
        "status": "optimal",
        "objective": model.cost(doses)[0],
        "doses": doses.T.tolist(),
        "seconds": time.perf_counter() - began,
    }


def faults(case: Path, result: dict) -> list[str]:
    problem, expected = json.loads(case.read_text()), json.loads(case.with_suffix(".expected.json").read_text())
    model = Dosing(problem, case.parent)
    if result["status"] not in ("optimal", "local" if "setpoint" in model.scenarios[0].kinds else "optimal"):
        return [f"status {result['status']}"]
    values = np.array([control["values"] for control in result["controls"]]).T
    doses = values[:: problem["hold"]][: model.shape[0]]
    (cost, found), bound = model.cost(doses), model.bound
    errors = {
        "hold or repeat": (abs(values - np.resize(doses.repeat(problem["hold"], 0), values.shape)).max(), 1e-12),
        "objective against EPANET's for these doses": (abs(result["objective"] / cost - 1), 0.03),
        "cost above the peer's": (cost / expected["objective"] - 1, 0.03),
        "share of readings out of bounds": (
            np.mean((found < 0.95 * bound["lower"]) | (found > 1.05 * bound["upper"])) * ("penalty" not in bound),
            0.002,
        ),
    }
    return [f"{name}: {error:.2g}" for name, (error, limit) in errors.items() if not error <= limit]


if __name__ == "__main__":
    path = Path(sys.argv[1])
    if len(sys.argv) == 2:
        print(json.dumps(solve(json.loads(path.read_text()), path.parent)))
    else:
        found = faults(path, json.loads(Path(sys.argv[2]).read_text()))
        print("; ".join(found) or "ok")
        sys.exit(bool(found))
