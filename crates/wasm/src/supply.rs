//! The exports for supply networks.

use crate::host::Host;
use crate::{entry, read, write};
use netpde_entry::supply::{self, PlanRequest, SupplyInput, SupplySolution};
use tsify::Ts;
use wasm_bindgen::prelude::*;

/// Chooses the time grid.
#[cfg(feature = "core")]
#[wasm_bindgen(js_name = surveySupply)]
pub fn survey(input: Ts<SupplyInput>) -> Result<Ts<supply::Survey>, JsValue> {
    entry(|| write(supply::survey(read(input)?)?))
}

/// Finds a plan.
#[wasm_bindgen(js_name = solveSupply)]
pub fn solve(input: Ts<SupplyInput>, request: Ts<PlanRequest>, host: &Host) -> Result<Ts<SupplySolution>, JsValue> {
    entry(|| write(supply::solve(read(input)?, read(request)?, host)?))
}

/// The queues and flows of a given plan.
#[cfg(feature = "core")]
#[wasm_bindgen(js_name = simulateSupply)]
pub fn simulate(input: Ts<SupplyInput>, plan: Ts<supply::PlanTables>) -> Result<Ts<supply::Simulated>, JsValue> {
    entry(|| write(supply::simulate(read(input)?, read(plan)?)?))
}

/// The derivatives at a given plan.
#[cfg(feature = "core")]
#[wasm_bindgen(js_name = supplyGradient)]
pub fn gradient(
    input: Ts<SupplyInput>,
    plan: Ts<supply::PlanTables>,
    smoothing: f64,
) -> Result<Ts<supply::Derivatives>, JsValue> {
    entry(|| write(supply::gradient(read(input)?, read(plan)?, smoothing)?))
}

/// The mixed-integer model in CPLEX LP format.
#[cfg(feature = "mip")]
#[wasm_bindgen(js_name = exportLp)]
pub fn export_lp(input: Ts<SupplyInput>) -> Result<String, JsValue> {
    entry(|| supply::export_lp(read(input)?))
}
