//! The exports for the planned supply model.

use crate::host::Host;
use crate::{entry, read, write};
use netpde_entry::planning::{self, PlannedInput, PlannedRequest, PlannedSolution, PlannedTables, Replayed};
use tsify::Ts;
use wasm_bindgen::prelude::*;

/// Finds the cheapest plan.
#[wasm_bindgen(js_name = solvePlanned)]
pub fn solve(
    input: Ts<PlannedInput>,
    request: Ts<PlannedRequest>,
    host: &Host,
) -> Result<Ts<PlannedSolution>, JsValue> {
    entry(|| write(planning::solve(read(input)?, read(request)?, host)?))
}

/// Holds a given plan to the rules, and prices it.
#[wasm_bindgen(js_name = simulatePlanned)]
pub fn simulate(input: Ts<PlannedInput>, plan: Ts<PlannedTables>) -> Result<Ts<Replayed>, JsValue> {
    entry(|| write(planning::simulate(read(input)?, read(plan)?)?))
}

/// The mixed-integer model in CPLEX LP format.
#[wasm_bindgen(js_name = exportPlanned)]
pub fn export_lp(input: Ts<PlannedInput>) -> Result<String, JsValue> {
    entry(|| planning::export_lp(read(input)?))
}
