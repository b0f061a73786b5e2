//! Reads a [`Request`] as JSON from standard input. Writes the `reply`, the `state`, and the `seconds` of each repeat.

use netpde_entry::diffusion::{Data, Operator, Session, SolveRequest};
use netpde_entry::supply::{self, PlanRequest, SupplyInput};
use netpde_entry::{Failure, Host};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::cell::RefCell;
use std::time::Instant;

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Call {
    Diffusion(Operator, Data, SolveRequest),
    Spectrum(Operator, Data, SolveRequest),
    Supply(SupplyInput, PlanRequest),
}

#[derive(Deserialize)]
struct Request {
    call: Call,
    repeats: usize,
    /// Whether to write only the seconds.
    brief: bool,
}

struct Native {
    began: Instant,
    state: RefCell<Vec<f64>>,
}

impl Host for Native {
    fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }
    fn proceed(&self, _: usize, _: f64) -> bool {
        true
    }
    fn sample(&self, _: u32, _: usize, _: f64, _: &[f64], values: &mut [f64]) {
        values.fill(f64::NAN);
    }
    fn begin(&self, len: usize) {
        self.state.replace(Vec::with_capacity(len));
    }
    fn append(&self, values: &[f64]) {
        self.state.borrow_mut().extend_from_slice(values);
    }
}

/// Stops the clock before the reply becomes JSON.
fn finish(reply: impl Serialize, host: &Native, brief: bool) -> (f64, Value) {
    (host.seconds(), if brief { json!({}) } else { json!({ "reply": reply, "state": *host.state.borrow() }) })
}

fn run(call: Call, brief: bool) -> Result<(f64, Value), Failure> {
    let host = &Native { began: Instant::now(), state: RefCell::default() };
    Ok(match call {
        Call::Diffusion(operator, data, request) => {
            finish(Session::new(operator, data)?.solve(request, host)?, host, brief)
        }
        Call::Spectrum(operator, data, request) => {
            finish(Session::new(operator, data)?.spectrum(request, host)?, host, brief)
        }
        Call::Supply(input, request) => finish(supply::solve(input, request, host)?, host, brief),
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Request { call, repeats, brief } = serde_json::from_str(&std::io::read_to_string(std::io::stdin())?)?;
    let (mut output, mut seconds) = (json!({}), Vec::new());
    for _ in 0..repeats {
        let (took, written) = run(call.clone(), brief).map_err(|failure| format!("{failure:?}"))?;
        seconds.push(took);
        output = written;
    }
    output["seconds"] = json!(seconds);
    println!("{output}");
    Ok(())
}
