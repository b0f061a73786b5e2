//! The exports for transport.

use crate::host::Host;
use crate::{entry, read, write};
use netpde_entry::diffusion::{
    Answer, ControlSolution, EvaluateRequest, Judgement, PlaceRequest, Placement, SolveRequest,
};
use netpde_entry::transport::{FlowNetwork, FlowScenarios, Session, Substance, Trace, trace};
use tsify::Ts;
use wasm_bindgen::prelude::*;

/// Holds one network, with the recorded moves of its water, until it is freed.
#[wasm_bindgen]
pub struct TransportSession(Session);

#[wasm_bindgen]
impl TransportSession {
    /// Checks the problem, and records the moves.
    #[wasm_bindgen(constructor)]
    pub fn new(scenarios: Ts<FlowScenarios>) -> Result<Self, JsValue> {
        entry(|| Session::new(read(scenarios)?).map(Self))
    }

    /// Replaces the start and the sources of a scenario.
    pub fn load(&mut self, substance: Ts<Substance>, scenario: usize) -> Result<(), JsValue> {
        entry(|| self.0.load(read(substance)?, scenario))
    }

    /// Finds the optimal doses.
    pub fn solve(&mut self, request: Ts<SolveRequest>, host: &Host) -> Result<Ts<ControlSolution>, JsValue> {
        entry(|| write(self.0.solve(read(request)?, host)?))
    }

    /// Chooses among the controls.
    pub fn place(&mut self, request: Ts<PlaceRequest>, host: &Host) -> Result<Ts<Placement>, JsValue> {
        entry(|| write(self.0.place(read(request)?, host)?))
    }

    /// What given doses miss.
    pub fn judge(&mut self, request: Ts<EvaluateRequest>) -> Result<Ts<Judgement>, JsValue> {
        entry(|| write(self.0.judge(read(request)?)?))
    }

    /// The costs of given doses.
    pub fn evaluate(&mut self, request: Ts<EvaluateRequest>, host: &Host) -> Result<Ts<Answer>, JsValue> {
        entry(|| write(self.0.evaluate(read(request)?, host)?))
    }
}

/// Follows the doses `u` through so many of the steps.
#[wasm_bindgen(js_name = traceWater)]
pub fn trace_water(
    network: Ts<FlowNetwork>,
    substance: Ts<Substance>,
    u: &[f64],
    steps: usize,
) -> Result<Ts<Trace>, JsValue> {
    entry(|| write(trace(read(network)?, read(substance)?, u, steps)?))
}
