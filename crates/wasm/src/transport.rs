//! The exports for transport.

use crate::host::Host;
use crate::{entry, read, write};
use netpde_entry::diffusion::{Answer, ControlSolution, EvaluateRequest, PlaceRequest, Placement, SolveRequest};
use netpde_entry::transport::{FlowNetwork, Session, Substance};
use tsify::Ts;
use wasm_bindgen::prelude::*;

/// Holds one network, with the recorded moves of its water, until it is freed.
#[wasm_bindgen]
pub struct TransportSession(Session);

#[wasm_bindgen]
impl TransportSession {
    /// Checks the problem, and records the moves.
    #[wasm_bindgen(constructor)]
    pub fn new(network: Ts<FlowNetwork>, substance: Ts<Substance>) -> Result<Self, JsValue> {
        entry(|| Session::new(read(network)?, read(substance)?).map(Self))
    }

    /// Replaces the start and the sources.
    pub fn load(&mut self, substance: Ts<Substance>) -> Result<(), JsValue> {
        entry(|| self.0.load(read(substance)?))
    }

    /// Finds the optimal doses.
    pub fn solve(&mut self, request: Ts<SolveRequest>, host: &Host) -> Result<Ts<ControlSolution>, JsValue> {
        entry(|| write(self.0.solve(read(request)?, host)?))
    }

    /// Chooses among the controls.
    pub fn place(&mut self, request: Ts<PlaceRequest>, host: &Host) -> Result<Ts<Placement>, JsValue> {
        entry(|| write(self.0.place(read(request)?, host)?))
    }

    /// The costs of given doses.
    pub fn evaluate(&mut self, request: Ts<EvaluateRequest>, host: &Host) -> Result<Ts<Answer>, JsValue> {
        entry(|| write(self.0.evaluate(read(request)?, host)?))
    }
}
