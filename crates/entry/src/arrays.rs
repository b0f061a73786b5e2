//! Lists that cross the boundary as typed arrays, in one copy.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tsify::Tsify;

macro_rules! flat_array {
    ($(#[$attribute:meta])* $name:ident, $entry:ty, $array:ident) => {
        #[derive(Clone, Debug, Default)]
        $(#[$attribute])*
        pub struct $name(pub Vec<$entry>);

        #[cfg(target_arch = "wasm32")]
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serde_wasm_bindgen::preserve::serialize(&js_sys::$array::new_from_slice(&self.0), serializer)
            }
        }

        #[cfg(target_arch = "wasm32")]
        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                serde_wasm_bindgen::preserve::deserialize(deserializer).map(|array: js_sys::$array| Self(array.to_vec()))
            }
        }

        #[cfg(not(target_arch = "wasm32"))]
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.0.serialize(serializer)
            }
        }

        #[cfg(not(target_arch = "wasm32"))]
        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let entries = Vec::<Entry<$entry>>::deserialize(deserializer)?.into_iter().map(|entry| match entry {
                    Entry::Number(number) => Ok(number),
                    Entry::Text(text) => text.parse().map_err(serde::de::Error::custom),
                });
                entries.collect::<Result<_, _>>().map(Self)
            }
        }
    };
}

/// JSON has no infinity, so that travels as text.
#[cfg(not(target_arch = "wasm32"))]
#[derive(Deserialize)]
#[serde(untagged)]
enum Entry<T> {
    Number(T),
    Text(String),
}

flat_array!(
    /// A `Float64Array`.
    #[derive(Tsify)]
    #[tsify(type = "Float64Array")]
    Floats, f64, Float64Array
);
flat_array!(
    /// A `Uint32Array`.
    #[derive(Tsify)]
    #[tsify(type = "Uint32Array")]
    Indices, u32, Uint32Array
);
