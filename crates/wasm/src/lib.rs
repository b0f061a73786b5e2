//! wasm-bindgen glue: it lets a JavaScript object act as the entry points' host.

mod allocator;

use netpde_entry::{Host, Observer};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    pub type Caller;
    #[wasm_bindgen(method)]
    fn numbers(this: &Caller, key: &str) -> Option<Vec<f64>>;
    #[wasm_bindgen(method)]
    fn indices(this: &Caller, key: &str) -> Option<Vec<u32>>;
    #[wasm_bindgen(method)]
    fn number(this: &Caller, key: &str) -> Option<f64>;
    #[wasm_bindgen(method)]
    fn text(this: &Caller, key: &str) -> Option<String>;
    #[wasm_bindgen(method, js_name = putNumber)]
    fn put_number(this: &Caller, key: &str, value: f64);
    #[wasm_bindgen(method, js_name = putText)]
    fn put_text(this: &Caller, key: &str, value: &str);
    #[wasm_bindgen(method)]
    fn begin(this: &Caller, key: &str, len: usize);
    #[wasm_bindgen(method)]
    fn append(this: &Caller, values: &[f64]);
    #[wasm_bindgen(method)]
    fn seconds(this: &Caller) -> f64;
    #[wasm_bindgen(method)]
    fn proceed(this: &Caller, iteration: usize, value: f64) -> bool;
}

struct JsHost<'a>(&'a Caller);

impl Observer for JsHost<'_> {
    fn seconds(&mut self) -> f64 {
        self.0.seconds()
    }
    fn proceed(&mut self, iteration: usize, value: f64) -> bool {
        self.0.proceed(iteration, value)
    }
}

impl Host for JsHost<'_> {
    fn numbers(&self, key: &str) -> Option<Vec<f64>> {
        self.0.numbers(key)
    }
    fn indices(&self, key: &str) -> Option<Vec<u32>> {
        self.0.indices(key)
    }
    fn number(&self, key: &str) -> Option<f64> {
        self.0.number(key)
    }
    fn text(&self, key: &str) -> Option<String> {
        self.0.text(key)
    }
    fn put_number(&mut self, key: &str, value: f64) {
        self.0.put_number(key, value);
    }
    fn put_text(&mut self, key: &str, value: &str) {
        self.0.put_text(key, value);
    }
    fn begin(&mut self, key: &str, len: usize) {
        self.0.begin(key, len);
    }
    fn append(&mut self, values: &[f64]) {
        self.0.append(values);
    }
}

#[wasm_bindgen]
#[derive(Default)]
pub struct Session(netpde_entry::Session);

#[wasm_bindgen]
impl Session {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn call(&mut self, entry: &str, caller: &Caller) {
        self.0.call(entry, &mut JsHost(caller));
    }
}
