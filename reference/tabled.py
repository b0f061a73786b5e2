"""A linear program with soft rows and optional groups of unknowns, from tables of simulated effects."""

import itertools

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog


def with_groups(program: dict, used: tuple[bool, ...]) -> float:
    """The unknown i belongs to the control i modulo their number. Each row is its entries, a limit above, and a penalty."""
    rows, limits, penalties = (np.array(part, float) for part in zip(*program["rows"], strict=True))
    soft = np.isfinite(penalties)
    upper = np.resize(np.array(program["upper"]) * used, len(program["costs"]))
    found = linprog(
        np.r_[program["costs"], penalties[soft]],
        sp.hstack([sp.csr_matrix(rows), -sp.eye(len(soft), format="csc")[:, soft]]),
        limits,
        bounds=[(0, most) for most in upper] + [(0, None)] * soft.sum(),
    )
    assert found.status in (0, 2), found.message
    opening = sum(cost or 0 for cost, is_used in zip(program["fixedCosts"], used, strict=True) if is_used)
    return found.fun + opening if found.success else np.inf


def least(program: dict) -> float | str:
    """A penalty of None makes a row hard, and a fixed cost of None keeps its control in use."""
    sets = itertools.product(*([True] if cost is None else [False, True] for cost in program["fixedCosts"]))
    try:
        best = min(with_groups(program, used) for used in sets)
    except AssertionError:
        return "unsolved"
    return best if np.isfinite(best) else "infeasible"
