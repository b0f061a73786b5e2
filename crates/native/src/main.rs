//! Reads `{"entry", "input", "repeats"}` from standard input, and writes the entry's outputs with the `seconds` of
//! each repeat. With `"brief": true`, long arrays are computed but not written.

use netpde_entry::{Host, Observer, Session};
use serde_json::{Map, Value, json};
use std::collections::HashMap;
use std::time::Instant;

const BRIEF_LEN: usize = 10_000;

struct JsonHost<'a> {
    input: &'a Value,
    /// Decoded beforehand, so that JSON stays out of the timings.
    input_arrays: &'a HashMap<&'a str, Vec<f64>>,
    scalars: Map<String, Value>,
    arrays: Vec<(String, Vec<f64>)>,
    began: Instant,
}

/// JSON has no infinity, so it travels as text.
fn as_number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok())
}

impl Observer for JsonHost<'_> {
    fn seconds(&mut self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }
    fn proceed(&mut self, _: usize, _: f64) -> bool {
        true
    }
}

impl Host for JsonHost<'_> {
    fn numbers(&self, key: &str) -> Option<Vec<f64>> {
        self.input_arrays.get(key).cloned()
    }
    fn indices(&self, key: &str) -> Option<Vec<u32>> {
        Some(self.input_arrays.get(key)?.iter().map(|&i| i as u32).collect())
    }
    fn number(&self, key: &str) -> Option<f64> {
        as_number(&self.input[key])
    }
    fn text(&self, key: &str) -> Option<String> {
        self.input[key].as_str().map(String::from)
    }
    fn put_number(&mut self, key: &str, value: f64) {
        self.scalars.insert(key.into(), json!(value));
    }
    fn put_text(&mut self, key: &str, value: &str) {
        self.scalars.insert(key.into(), json!(value));
    }
    fn begin(&mut self, key: &str, len: usize) {
        self.arrays.push((key.into(), Vec::with_capacity(len)));
    }
    fn append(&mut self, values: &[f64]) {
        if let Some((_, array)) = self.arrays.last_mut() {
            array.extend_from_slice(values);
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let request: Value = serde_json::from_str(&std::io::read_to_string(std::io::stdin())?)?;
    let (entry, input) = (request["entry"].as_str().ok_or("the request has no entry")?, &request["input"]);
    let keys = input.as_object().ok_or("the request has no input")?;
    let decode = |value: &Value| value.as_array()?.iter().map(as_number).collect::<Option<Vec<f64>>>();
    let input_arrays = &keys.iter().filter_map(|(key, value)| Some((key.as_str(), decode(value)?))).collect();
    let (mut output, mut seconds) = (Map::new(), Vec::new());
    for _ in 0..request["repeats"].as_u64().unwrap_or(1) {
        let mut host = JsonHost { input, input_arrays, scalars: Map::new(), arrays: Vec::new(), began: Instant::now() };
        if entry == "spectrum" {
            netpde_entry::diffusion::spectrum(&mut host)?;
        } else {
            Session::default().call(entry, &mut host);
        }
        seconds.push(host.seconds());
        output = host.scalars;
        let written = host.arrays.into_iter().filter(|(_, array)| request["brief"] != true || array.len() <= BRIEF_LEN);
        output.extend(written.map(|(key, array)| (key, json!(array))));
    }
    output.insert("seconds".into(), json!(seconds));
    println!("{}", Value::Object(output));
    Ok(())
}
