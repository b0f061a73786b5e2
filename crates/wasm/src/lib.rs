//! wasm-bindgen glue for the entry points. A `Failure` reaches JavaScript as the value that a call throws.

#![cfg(any(feature = "diffusion", feature = "mip"))]

mod allocator;
#[cfg(feature = "diffusion")]
mod diffusion;
mod highs;
mod host;
#[cfg(feature = "mip")]
mod planning;
#[cfg(any(feature = "core", feature = "mip"))]
mod supply;
#[cfg(feature = "core")]
mod transport;

use netpde_entry::Failure;
use tsify::{Ts, Tsify};
use wasm_bindgen::{JsCast, JsValue};

fn read<T: Tsify<JsType: Clone> + serde::de::DeserializeOwned>(request: Ts<T>) -> Result<T, Failure> {
    request.to_rust().map_err(Failure::invalid)
}

fn write<T: Tsify + serde::Serialize>(reply: T) -> Result<Ts<T>, Failure> {
    reply.into_ts().map_err(Failure::invalid)
}

/// Runs an entry point, and turns its failure into the value to throw.
fn entry<T>(body: impl FnOnce() -> Result<T, Failure>) -> Result<T, JsValue> {
    body().map_err(|failure| failure.into_js().map_or(JsValue::UNDEFINED, JsCast::unchecked_into))
}
