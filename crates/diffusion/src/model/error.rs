//! Why a problem cannot be solved.

use super::FieldName;

/// Indices are those of the problem's own lists.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The named input breaks a precondition.
    #[error("{0} has the wrong size or a value out of range")]
    Invalid(&'static str),
    /// A field is not finite, or has the wrong sign.
    #[error("{field:?} is {value} on edge {edge}")]
    OutOfRange {
        /// The field at fault.
        field: FieldName,
        /// Where it has that value.
        edge: usize,
        /// The value.
        value: f64,
    },
    /// The exact solution was asked for, but a field is not constant.
    #[error("{field:?} varies along edge {edge}, but the exact solution needs constant data")]
    Varies {
        /// The field at fault.
        field: FieldName,
        /// Where it varies.
        edge: usize,
    },
    /// The mesh or a field's samples are past their limit.
    #[error("{count} values are past the limit")]
    TooLarge {
        /// `None` for the mesh.
        field: Option<FieldName>,
        /// The unknowns or samples that it would take.
        count: f64,
    },
    /// A steady state is not determined.
    #[error("the component of vertex {vertex} has no reaction and no control or fixed vertex")]
    Unanchored {
        /// A vertex of that component.
        vertex: usize,
    },
    /// The exact solution was asked for where only finite elements will do.
    #[error("the exact solution needs a steady problem and the default method")]
    NeedsMesh,
    /// The saddle-point methods cannot take this field as it is.
    #[error("the saddle-point methods need a {0:?} that is constant in time, and a weight above 0")]
    NotForSaddle(FieldName),
    /// More modes were asked for than there are.
    #[error("there are only {0} modes")]
    FewerModes(usize),
    /// The vectors that the search for modes needs are past their limit.
    #[error("the modes would take too much memory")]
    TooManyModes,
    /// The optimiser's own reasons.
    #[error(transparent)]
    Optimiser(netpde_control::Error),
    /// See [`Functions::is_abandoned`](super::Functions::is_abandoned).
    #[error("the caller has left")]
    Abandoned,
    /// A result was not finite.
    #[error("the numbers leave the range of double precision")]
    Overflow,
    /// The fault of a scenario after the first, at this position.
    #[error("scenario {0}: {1}")]
    InScenario(usize, Box<Self>),
}

impl Error {
    /// Says which scenario an error belongs to.
    pub(crate) fn within(scenario: usize) -> impl Fn(Self) -> Self {
        move |error| if scenario == 0 || cfg!(small_module) { error } else { Self::InScenario(scenario, error.into()) }
    }
}

impl From<netpde_control::Error> for Error {
    fn from(error: netpde_control::Error) -> Self {
        match error {
            netpde_control::Error::Invalid(input) => Self::Invalid(input),
            netpde_control::Error::Overflow => Self::Overflow,
            other => Self::Optimiser(other),
        }
    }
}

pub(crate) fn require(holds: bool, input: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(input)) }
}
