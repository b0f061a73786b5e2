"""Transport problems the way they are solved today: one EPANET run for each dose, then HiGHS. Needs `pip install wntr six`.

Usage: epanet_peer.py PROBLEM.json               prints the optimum
       epanet_peer.py PROBLEM.json RESULT.json   runs the doses of `netpde solve --json` through EPANET

Doses change with the model's pattern step, so `hold` must match it. The cost is the dose alone.
"""

import contextlib
import ctypes
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import wntr
from scipy.optimize import linprog
from wntr.epanet.toolkit import ENepanet

MG_PER_MINUTE = 60_000  # in one g/s
SOURCE_STRENGTH, SOURCE_PATTERN, SOURCE_TYPE, MASS = 5, 6, 7, 1


class Model:
    """Hydraulics are solved once. Only the time inside EPANET's quality solver is counted."""

    def __init__(self, problem: dict, folder: Path):
        self.problem, self.step, self.seconds = problem, problem["horizon"] // problem["steps"], 0.0
        self.network = network = wntr.network.WaterNetworkModel(str(folder / problem["graph"]["file"]))
        times, reaction = network.options.time, network.options.reaction
        times.duration, times.report_start, times.statistic = problem["horizon"], 0, "NONE"
        times.quality_timestep = times.report_timestep = self.step
        network.options.quality.parameter, network.options.quality.tolerance = "CHEMICAL", 1e-7
        network.options.report.status = "NO"
        network.options.hydraulic.demand_multiplier *= problem.get("demandFactor", 1)
        if "reaction" in problem:
            reaction.bulk_coeff, reaction.wall_coeff = -problem["reaction"], 0.0
            reaction.bulk_order = reaction.tank_order = 1
        for name, node in network.nodes():
            value = problem.get("fixed", {}).get(
                name, None if node.node_type == "Reservoir" else problem.get("initial")
            )
            if value is not None:
                node.initial_quality = value / 1000
        self.blocks = problem["horizon"] // int(times.pattern_timestep)
        self.boosters = [control["vertex"] for control in problem["controls"]]
        assert not self.boosters or problem["hold"] * self.step == times.pattern_timestep
        for i in range(len(self.boosters)):
            network.add_pattern(f"dose{i}", [0] * self.blocks)
        self.folder = tempfile.TemporaryDirectory()
        self.files = [f"{self.folder.name}/model.{suffix}" for suffix in ("inp", "rpt", "bin")]
        wntr.network.write_inpfile(network, self.files[0], units=network.options.hydraulic.inpfile_units)
        self.epanet = ENepanet()
        # EPANET keeps its scratch files in the working folder.
        with contextlib.chdir(self.folder.name):
            self.epanet.ENopen(*self.files)
            self.epanet.ENsolveH()
        self.index = {name: self.epanet.ENgetnodeindex(name) - 1 for name in network.node_name_list}

    def concentrations(self, doses: np.ndarray, types: list[int] | None = None) -> np.ndarray:
        """mg/L at (step, node), from doses in g/s at (block, booster). `types` has the codes of other sources."""
        library, project = self.epanet.ENlib, self.epanet._project
        for i, booster in enumerate(self.boosters):
            pattern, values = ctypes.c_int(), np.ascontiguousarray(doses[:, i] * MG_PER_MINUTE)
            library.EN_getpatternindex(project, f"dose{i}".encode(), ctypes.byref(pattern))
            library.EN_setpattern(project, pattern, values.ctypes.data_as(ctypes.c_void_p), len(values))
            for key, value in (
                (SOURCE_STRENGTH, 1),
                (SOURCE_TYPE, types[i] if types else MASS),
                (SOURCE_PATTERN, pattern.value),
            ):
                self.epanet.ENsetnodevalue(self.index[booster] + 1, key, value)
        began = time.perf_counter()
        self.epanet.ENsolveQ()
        self.seconds += time.perf_counter() - began
        ctypes.CDLL(None).fflush(None)
        nodes, frames = len(self.index), self.problem["steps"] + 1
        width = 4 * nodes + 8 * self.network.num_links
        # The reports stand just before the file's last 28 bytes; quality is each report's fourth block.
        reports = np.fromfile(self.files[2], "f4", offset=Path(self.files[2]).stat().st_size - 28 - 4 * width * frames)
        return reports[: width * frames].reshape(frames, width)[1:, 3 * nodes : 4 * nodes].astype(float)

    def watched(self, doses: np.ndarray) -> np.ndarray:
        (bound,) = self.problem["stateBounds"]
        first = int(np.ceil(bound["from"] / self.step)) - 1
        return self.concentrations(doses)[first:, [self.index[v] for v in bound["vertices"]]].ravel()

    def cost(self, doses: np.ndarray) -> float:
        return float(self.problem["price"] * doses.sum() * self.problem["horizon"] / self.blocks)


def solve(problem: dict, folder: Path) -> dict:
    model, (bound,) = Model(problem, folder), problem["stateBounds"]
    shape, size = (model.blocks, len(model.boosters)), model.blocks * len(model.boosters)
    base = model.watched(np.zeros(shape))
    response = np.array([model.watched(unit.reshape(shape)) - base for unit in np.eye(size)]).T
    response[abs(response) < 1e-5] = 0
    began = time.perf_counter()
    found = linprog(
        np.ones(size), np.vstack([-response, response]), np.r_[base - bound["lower"], bound["upper"] - base]
    )
    if found.status == 2:
        return {"status": "infeasible"}
    assert found.status == 0, found.message
    return {
        "status": "optimal",
        "objective": model.cost(found.x),
        "runs": size + 1,
        "seconds": model.seconds + time.perf_counter() - began,
    }


def faults(case: Path, result: dict) -> list[str]:
    problem, expected = json.loads(case.read_text()), json.loads(case.with_suffix(".expected.json").read_text())
    if result["status"] != expected["status"] or expected["status"] == "infeasible":
        return [f"status {result['status']}"] * (result["status"] != expected["status"])
    model, (bound,) = Model(problem, case.parent), problem["stateBounds"]
    doses = np.array([control["values"] for control in result["controls"]]).T[:: problem["hold"]]
    found = model.watched(doses)
    errors = {
        "objective against the doses": (abs(result["objective"] / model.cost(doses) - 1), 1e-9),
        "dose above the peer's": (model.cost(doses) / expected["objective"] - 1, 0.03),
        "share of readings out of bounds": (
            np.mean((found < 0.95 * bound["lower"]) | (found > 1.05 * bound["upper"])),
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
