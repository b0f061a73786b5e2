//! Lets a JavaScript object act as a model of HiGHS. That object throws nothing.

use netpde_entry::SparseRows;
use netpde_entry::highs::{LinearProgram, Output, Termination};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const DECLARATION: &str = "export interface HighsProgram {
    setOption(name: string, value: number): void;
    addRows(starts: Uint32Array, columns: Uint32Array, values: Float64Array, lower: Float64Array, upper: Float64Array): void;
    deleteRows(rows: Uint32Array): void;
    setStart(values: Float64Array): void;
    /** Gives HiGHS's own code for the status. */
    run(seconds: number): number;
    /** The values, the multipliers, the dual ray or the primal ray. */
    read(output: 0 | 1 | 2 | 3): Float64Array;
    free(): void;
}";

#[wasm_bindgen]
extern "C" {
    /// See [`LinearProgram`].
    #[wasm_bindgen(typescript_type = "HighsProgram")]
    pub type HighsProgram;
    #[wasm_bindgen(method, js_name = setOption)]
    fn set_option(this: &HighsProgram, name: &str, value: f64);
    #[wasm_bindgen(method, js_name = addRows)]
    fn add_rows(this: &HighsProgram, starts: &[u32], columns: &[u32], values: &[f64], lower: &[f64], upper: &[f64]);
    #[wasm_bindgen(method, js_name = deleteRows)]
    fn delete_rows(this: &HighsProgram, rows: &[u32]);
    #[wasm_bindgen(method, js_name = setStart)]
    fn set_start(this: &HighsProgram, values: &[f64]);
    #[wasm_bindgen(method)]
    fn run(this: &HighsProgram, seconds: f64) -> u32;
    #[wasm_bindgen(method)]
    fn read(this: &HighsProgram, output: u32) -> Vec<f64>;
    #[wasm_bindgen(method)]
    fn free(this: &HighsProgram);
}

/// Frees the model when it is dropped.
pub struct Owned(pub HighsProgram);

impl Drop for Owned {
    fn drop(&mut self) {
        self.0.free();
    }
}

impl LinearProgram for Owned {
    fn set_option(&mut self, name: &str, value: f64) {
        self.0.set_option(name, value);
    }
    fn add_rows(&mut self, rows: &SparseRows, lower: &[f64], upper: &[f64]) {
        self.0.add_rows(&rows.starts, &rows.columns, &rows.values, lower, upper);
    }
    fn delete_rows(&mut self, rows: &[u32]) {
        self.0.delete_rows(rows);
    }
    fn set_start(&mut self, values: &[f64]) {
        self.0.set_start(values);
    }
    fn run(&mut self, seconds: f64) -> Termination {
        match self.0.run(seconds) {
            7 => Termination::Optimal,
            8 => Termination::Infeasible,
            9 | 10 => Termination::Unbounded,
            13 | 14 | 16 | 17 => Termination::Limit,
            _ => Termination::Failed,
        }
    }
    fn read(&mut self, output: Output) -> Vec<f64> {
        self.0.read(output as u32)
    }
}
