//! What the optimiser asks of a model.

/// Which terms of the equation and of the cost take part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Terms {
    /// Sources, given values and targets too. The pair of maps then gives the gradient.
    All,
    /// The controls alone. The pair of maps then multiplies by the Hessian, and may use a cheaper stand-in.
    ControlsOnly,
}

/// A linear map from the controls to the observed states, with its transpose.
///
/// The model keeps the observed states between the two calls, since they can be as large as its mesh. Controls cross
/// this trait as their *deviation* from [`origins`](Self::origins), so a small signal on a large offset keeps its digits.
pub trait Response {
    /// The number of steps. A steady model has one.
    fn steps(&self) -> usize;

    /// For each control, the value that a deviation of 0 stands for.
    fn origins(&self) -> &[f64];

    /// Computes the observed states for the controls `u`, and keeps them.
    fn respond(&mut self, u: &[f64], terms: Terms);

    /// Applies the transposed map to the weighted misfit of the kept states.
    fn transpose(&mut self, terms: Terms, gradient: &mut [f64]);

    /// For each control, what moving it must cost in curvature however the others move. 0 is always safe.
    fn least_curvature(&self) -> &[f64];

    /// For each control, a size below which its value is round-off of the terms that make up its gradient near `u`.
    /// `curvature` turns gradients into moves. This may spoil the kept states.
    fn least_sizes(&mut self, u: &[f64], curvature: &[f64]) -> Vec<f64>;
}
