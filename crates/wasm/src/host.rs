//! Lets a JavaScript object act as the entry points' host.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const DECLARATION: &str = "export interface Host {
    seconds(): number;
    proceed(iteration: number, value: number): boolean;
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
    // The values come back as an array of their own, since the user's function may make the memory grow.
    #[wasm_bindgen(method)]
    fn sample(this: &Host, function: u32, edge: usize, time: f64, shares: &[f64]) -> Vec<f64>;
    #[wasm_bindgen(method)]
    fn begin(this: &Host, len: usize);
    #[wasm_bindgen(method)]
    fn append(this: &Host, values: &[f64]);
}

impl netpde_entry::Host for Host {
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
