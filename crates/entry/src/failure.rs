//! Why an entry point gives no reply. The caller words these, since only it knows the ids.

use serde::{Deserialize, Serialize};
use tsify::Tsify;

/// The fields of a diffusion problem.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
#[allow(missing_docs, reason = "each is the problem's key of that name")]
pub enum FieldName {
    Diffusion,
    Reaction,
    Storage,
    Weight,
    Source,
    Target,
    Initial,
}

/// Which of two bounds.
#[derive(Clone, Copy, Debug, Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
#[allow(missing_docs, reason = "each is the problem's key of that name")]
pub enum Side {
    Lower,
    Upper,
}

/// Indices are those of the request's own lists.
#[derive(Debug, Serialize, Tsify)]
#[serde(tag = "failure", rename_all = "camelCase")]
pub enum Failure {
    /// A precondition that the caller should have checked is broken.
    Invalid {
        /// What is wrong.
        message: String,
    },
    /// The numbers leave the range of double precision.
    Overflow,
    /// A component's steady state is not determined.
    Unanchored {
        /// A vertex of that component.
        vertex: usize,
    },
    /// A field is not finite, or has the wrong sign.
    OutOfRange {
        /// The field at fault.
        field: FieldName,
        /// Where it has that value.
        edge: usize,
        /// The value.
        value: f64,
    },
    /// The exact solution was asked for, but a field is not constant.
    Varies {
        /// The field at fault.
        field: FieldName,
        /// Where it varies.
        edge: usize,
    },
    /// An inflow's least rate is above its greatest.
    Crossed {
        /// Its position.
        source: usize,
        /// The first such step.
        step: usize,
    },
    /// A maintenance does not fit within its window.
    NoWindow {
        /// Its arc.
        arc: usize,
    },
    /// Any number of parts can take these arcs, and each lowers the cost.
    Pays {
        /// In order.
        arcs: Vec<usize>,
        /// When the first is started.
        step: usize,
        /// The inflow where the parts enter. Absent for a cycle.
        source: Option<usize>,
    },
    /// The mesh or a field's samples are past their limit.
    TooLarge {
        /// Absent for the mesh.
        field: Option<FieldName>,
        /// The unknowns or samples that it would take.
        count: f64,
    },
    /// The cost falls without end.
    Unbounded {
        /// A control that lacks a bound.
        control: usize,
        /// That bound.
        side: Side,
    },
    /// Each method that could solve the problem would take too much memory.
    NoRoom {
        /// Its controls × blocks of steps.
        count: usize,
    },
    /// The caller must load HiGHS, and call again.
    NeedsHighs,
    /// The same for the core module, of which this one is a part.
    NeedsCore,
    /// The saddle-point methods cannot take a field as it is.
    NotForSaddle {
        /// That field.
        field: FieldName,
    },
    /// The flows at a junction do not balance, or a tank runs dry.
    Unbalanced {
        /// Where.
        vertex: usize,
        /// The first such step.
        step: usize,
        /// What arrives beyond what leaves, as a flow.
        excess: f64,
    },
    /// More modes were asked for than there are.
    FewerModes {
        /// How many there are.
        count: usize,
    },
    /// The search for the modes would take too much memory.
    TooManyModes,
    /// The fault of a scenario after the first.
    #[cfg_attr(small_module, serde(skip))]
    InScenario {
        /// Its position.
        scenario: usize,
        /// Its own indices count.
        cause: Box<Failure>,
    },
}

impl Failure {
    /// Says which scenario it belongs to, if it has indices or a field.
    #[cfg(feature = "diffusion")]
    pub(crate) fn within(self, scenario: usize) -> Self {
        match self {
            Self::Invalid { .. } | Self::Overflow => self,
            _ if cfg!(small_module) => self,
            cause => Self::InScenario { scenario, cause: cause.into() },
        }
    }

    /// For anything that has no variant of its own.
    pub fn invalid(reason: impl ToString) -> Self {
        Self::Invalid { message: reason.to_string() }
    }
}
