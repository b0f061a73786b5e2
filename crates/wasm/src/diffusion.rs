//! The exports for diffusion.

use crate::host::Host;
use crate::{entry, read, write};
use netpde_entry::diffusion::{
    self, Answer, ControlSolution, Data, EvaluateRequest, ExactEdge, MethodChoice, Operator, SolveRequest,
};
use tsify::Ts;
use wasm_bindgen::prelude::*;

/// Holds one problem, with its factorisations, until it is freed.
#[wasm_bindgen]
pub struct Session(diffusion::Session);

#[wasm_bindgen]
impl Session {
    /// Checks the problem.
    #[wasm_bindgen(constructor)]
    pub fn new(operator: Ts<Operator>, data: Ts<Data>) -> Result<Self, JsValue> {
        entry(|| diffusion::Session::new(read(operator)?, read(data)?).map(Self))
    }

    /// The constructor for several scenarios.
    #[cfg(feature = "core")]
    pub fn over(scenarios: Ts<diffusion::Scenarios>) -> Result<Self, JsValue> {
        entry(|| diffusion::Session::over(read(scenarios)?).map(Self))
    }

    /// Replaces the data of a scenario.
    pub fn load(&mut self, data: Ts<Data>, scenario: usize) -> Result<(), JsValue> {
        entry(|| self.0.load(read(data)?, scenario))
    }

    /// Factorises now.
    pub fn prepare(&mut self, method: Ts<MethodChoice>, host: &Host) -> Result<(), JsValue> {
        entry(|| self.0.prepare(read(method)?, host))
    }

    /// Finds the optimal controls.
    pub fn solve(&mut self, request: Ts<SolveRequest>, host: &Host) -> Result<Ts<ControlSolution>, JsValue> {
        entry(|| write(self.0.solve(read(request)?, host)?))
    }

    /// Sends the whole state that the call before this one left for later.
    #[wasm_bindgen(js_name = sendState)]
    pub fn send_state(&mut self, host: &Host) -> Result<(), JsValue> {
        entry(|| self.0.send_state(host))
    }

    /// Chooses among the controls.
    #[cfg(feature = "core")]
    pub fn place(
        &mut self,
        request: Ts<diffusion::PlaceRequest>,
        host: &Host,
    ) -> Result<Ts<diffusion::Placement>, JsValue> {
        entry(|| write(self.0.place(read(request)?, host)?))
    }

    /// The costs of given controls.
    pub fn evaluate(&mut self, request: Ts<EvaluateRequest>, host: &Host) -> Result<Ts<Answer>, JsValue> {
        entry(|| write(self.0.evaluate(read(request)?, host)?))
    }

    /// What given controls miss on a given mesh.
    #[cfg(feature = "core")]
    pub fn judge(&mut self, request: Ts<EvaluateRequest>, host: &Host) -> Result<Ts<diffusion::Judgement>, JsValue> {
        entry(|| write(self.0.judge(read(request)?, host)?))
    }

    /// The target without its schedule, at `shares` of the way along `edges`, step after step.
    pub fn target(&self, edges: &[u32], steps: &[u32], shares: &[f64], host: &Host) -> Result<Vec<f64>, JsValue> {
        entry(|| self.0.target(edges, steps, shares, host))
    }

    /// The finite element matrices.
    #[cfg(feature = "core")]
    pub fn assemble(&mut self, host: &Host) -> Result<Ts<diffusion::Assembled>, JsValue> {
        entry(|| write(self.0.assemble(host)?))
    }
}

/// The `count` slowest modes of an operator.
#[cfg(feature = "core")]
#[wasm_bindgen]
pub fn modes(operator: Ts<Operator>, count: usize, host: &Host) -> Result<Ts<diffusion::Modes>, JsValue> {
    entry(|| write(diffusion::modes(read(operator)?, count, host)?))
}

/// The exact solution at `shares` of the way along an edge of this `length`.
#[wasm_bindgen(js_name = exactPoints)]
pub fn exact_points(edge: Ts<ExactEdge>, length: f64, shares: &[f64]) -> Result<Vec<f64>, JsValue> {
    entry(|| read(edge).map(|edge| shares.iter().map(|share| diffusion::exact_point(&edge, share * length)).collect()))
}

/// The function with these nodal `values` at `shares` of the way. `positions` are empty for equal elements.
#[wasm_bindgen]
pub fn interpolate(positions: &[f64], values: &[f64], shares: &[f64]) -> Vec<f64> {
    shares.iter().map(|&share| diffusion::interpolate(positions, values, share)).collect()
}
