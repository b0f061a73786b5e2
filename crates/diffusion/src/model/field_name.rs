//! Which fields there are, and what values each may have.

use netpde_linalg::vector::dot;

/// The fields of a problem that may vary along an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldName {
    /// [`Operator::diffusion`](crate::Operator::diffusion)
    Diffusion,
    /// [`Operator::reaction`](crate::Operator::reaction)
    Reaction,
    /// [`Operator::storage`](crate::Operator::storage)
    Storage,
    /// [`Operator::weight`](crate::Operator::weight)
    Weight,
    /// [`Data::source`](crate::Data::source)
    Source,
    /// [`Data::target`](crate::Data::target)
    Target,
    /// [`Data::initial`](crate::Data::initial)
    Initial,
}

impl FieldName {
    /// In the order of their declaration.
    pub const ALL: [Self; 7] =
        [Self::Diffusion, Self::Reaction, Self::Storage, Self::Weight, Self::Source, Self::Target, Self::Initial];

    /// Whether it is a part of the operator.
    pub(crate) fn is_coefficient(self) -> bool {
        matches!(self, Self::Diffusion | Self::Reaction | Self::Storage | Self::Weight)
    }

    /// The first of `values` that this field may not have.
    pub(super) fn offender(self, values: &[f64]) -> Option<usize> {
        let least = match self {
            Self::Diffusion => f64::from_bits(1),
            Self::Reaction | Self::Storage | Self::Weight => 0.0,
            _ => f64::MIN,
        };
        // A sum vectorises, and is finite only if all its terms are.
        if least == f64::MIN && dot(values, values).is_finite() {
            return None;
        }
        values.iter().position(|value| !(least..=f64::MAX).contains(value))
    }
}
