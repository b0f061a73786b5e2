"""A dosing problem as a short script solves it: one HiGHS model, which gets the rows at which a violation peaks in time.

Usage: row_generation.py TABLE.json     prints the optimum

The table has `costs`, `taps`, `lower`, `upper` and the `free` readings, step after step. TABLE.json.bin has the
responses as triples of doubles: reading, unknown and value.
"""

import json
import sys
import time
from pathlib import Path

import highspy
import numpy as np
import scipy.sparse as sp


def solve(table: dict, triples: np.ndarray) -> dict:
    began, costs, free = time.perf_counter(), np.array(table["costs"], float), np.array(table["free"], float)
    places = triples[:, 0].astype(int), triples[:, 1].astype(int)
    responses = sp.csr_matrix((triples[:, 2], places), (len(free), len(costs)))
    model, doses, known = highspy.Highs(), np.zeros(len(costs)), np.zeros(len(free), bool)
    model.setOptionValue("output_flag", False)
    model.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), np.inf))
    model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    while True:
        readings = free + responses @ doses
        miss = np.where(known, 0, np.maximum(table["lower"] - readings, readings - table["upper"]))
        around = np.pad(miss, table["taps"], constant_values=-np.inf)
        peaks = np.flatnonzero((miss > 1e-7) & (miss >= around[: len(miss)]) & (miss > around[-len(miss) :]))
        if len(peaks) == 0:
            return {"objective": costs @ doses, "seconds": time.perf_counter() - began}
        fresh = peaks[np.argsort(-miss[peaks])[: len(costs) // 3]]
        rows, known[fresh] = responses[fresh], True
        limits = table["lower"] - free[fresh], table["upper"] - free[fresh]
        model.addRows(len(fresh), *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        model.run()
        doses = np.array(model.getSolution().col_value)


if __name__ == "__main__":
    print(
        json.dumps(solve(json.loads(Path(sys.argv[1]).read_text()), np.fromfile(sys.argv[1] + ".bin").reshape(-1, 3)))
    )
