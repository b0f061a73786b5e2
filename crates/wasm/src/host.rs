//! Lets a JavaScript object act as the entry points' host.

use crate::highs::{HighsProgram, Owned};
use netpde_entry::highs::{Access, Highs, LinearProgram};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const DECLARATION: &str = "export interface Host {
    seconds(): number;
    proceed(iteration: number, value: number): boolean;
    isWanted(): boolean;
    isAbandoned(): boolean;
    /** Absent, on request or loaded. */
    highsAccess(): 0 | 1 | 2;
    highsProgram(costs: Float64Array, lower: Float64Array, upper: Float64Array, integers: Uint32Array): HighsProgram;
    sample(fn: number, edge: number, time: number, shares: Float64Array): Float64Array;
    begin(length: number): void;
    append(values: Float64Array): void;
}";

#[wasm_bindgen]
extern "C" {
    /// See [`netpde_entry::Host`].
    #[wasm_bindgen(typescript_type = "Host")]
    pub type Host;
    #[wasm_bindgen(method)]
    fn seconds(this: &Host) -> f64;
    #[wasm_bindgen(method)]
    fn proceed(this: &Host, iteration: usize, value: f64) -> bool;
    #[wasm_bindgen(method, js_name = isWanted)]
    fn is_wanted(this: &Host) -> bool;
    #[wasm_bindgen(method, js_name = isAbandoned)]
    fn is_abandoned(this: &Host) -> bool;
    #[wasm_bindgen(method, js_name = highsAccess)]
    fn highs_access(this: &Host) -> u32;
    #[wasm_bindgen(method, js_name = highsProgram)]
    fn highs_program(this: &Host, costs: &[f64], lower: &[f64], upper: &[f64], integers: &[u32]) -> HighsProgram;
    // The values come back as an array of their own, since the user's function may make the memory grow.
    #[wasm_bindgen(method)]
    fn sample(this: &Host, function: u32, edge: usize, time: f64, shares: &[f64]) -> Vec<f64>;
    #[wasm_bindgen(method)]
    fn begin(this: &Host, len: usize);
    #[wasm_bindgen(method)]
    fn append(this: &Host, values: &[f64]);
}

impl Highs for Host {
    fn program(&self, costs: &[f64], lower: &[f64], upper: &[f64], integers: &[u32]) -> Box<dyn LinearProgram> {
        Box::new(Owned(self.highs_program(costs, lower, upper, integers)))
    }
}

impl netpde_entry::Host for Host {
    fn is_wanted(&self) -> bool {
        self.is_wanted()
    }
    fn is_abandoned(&self) -> bool {
        self.is_abandoned()
    }
    fn highs(&self) -> Access<'_> {
        match self.highs_access() {
            _ if cfg!(small_module) => Access::Absent,
            1 => Access::OnRequest,
            2 => Access::Loaded(self),
            _ => Access::Absent,
        }
    }
    fn seconds(&self) -> f64 {
        self.seconds()
    }
    fn proceed(&self, iteration: usize, value: f64) -> bool {
        self.proceed(iteration, value)
    }
    fn sample(&self, function: u32, edge: usize, time: f64, shares: &[f64], values: &mut [f64]) {
        values.copy_from_slice(&self.sample(function, edge, time, shares));
    }
    fn begin(&self, len: usize) {
        self.begin(len);
    }
    fn append(&self, values: &[f64]) {
        self.append(values);
    }
}
