//! What the optimiser asks of a model.

/// Which terms of the equation and of the cost take part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Terms {
    /// Sources, given values and targets too. The pair of maps then gives the gradient.
    All,
    /// The controls alone. The pair of maps then multiplies by the Hessian, and may use a cheaper stand-in.
    ControlsOnly,
}

/// The derivative of a cost by the state at some points.
#[derive(Clone, Copy, Default)]
pub struct Pulls<'a> {
    /// One may be listed twice.
    pub points: &'a [u32],
    /// Step after step.
    pub values: &'a [f64],
}

impl Pulls<'_> {
    /// Adds those of one step to the loads at all points.
    #[inline]
    pub fn add_to(self, step: usize, loads: &mut [f64]) {
        for (&point, value) in self.points.iter().zip(&self.values[step * self.points.len()..]) {
            loads[point as usize] += value;
        }
    }
}

/// A linear map from the controls to the states, with its transpose.
///
/// The model keeps the states between the calls, since they can be as large as its mesh. Controls cross this trait as
/// their *deviation* from [`origins`](Self::origins), and states as theirs from a [`level`](Self::level), so a small
/// signal on a large offset keeps its digits.
pub trait Response {
    /// The number of steps. A steady model has one.
    fn steps(&self) -> usize;

    /// For each control, the value that a deviation of 0 stands for.
    fn origins(&self) -> &[f64];

    /// The state at a point that a reading of 0 stands for.
    fn level(&self, point: u32) -> f64;

    /// Whether the model has a tracking cost of its own.
    fn is_weighted(&self) -> bool;

    /// Whether a control has the same effect at whichever step it acts.
    fn is_time_invariant(&self) -> bool;

    /// Whether all readings are known to be 0 where all deviations are.
    fn is_at_rest(&self) -> bool {
        false
    }

    /// Roughly the seconds that one response takes. It decides between methods, and must not come from a clock.
    fn work(&self) -> f64;

    /// Computes the states for the controls `u`, and keeps them.
    fn respond(&mut self, u: &[f64], terms: Terms);

    /// The states at some points, step after step, from the last response. That had these `terms`.
    fn read(&self, points: &[u32], terms: Terms) -> Vec<f64>;

    /// Applies the transposed map to `pulls`. With `misfit`, the model's own weighted misfit of the last response is
    /// added to them. Without, the kept states are not needed and stay as they are.
    fn transpose(&mut self, misfit: Option<Terms>, pulls: Pulls, gradient: &mut [f64]);

    /// Allows the products with the Hessian that follow this relative error, if that makes them cheaper. Unless the states are
    /// read or pulled at points, it may leave out those far from the controls. Tells whether it does, which saves the most.
    fn allow_error(&mut self, _error: f64, _is_read: bool) -> bool {
        false
    }

    /// Nearly the gradient of the model's own cost where all deviations are 0, if there is a cheap way to it. The kept
    /// states stay as they are.
    fn estimate_gradient(&mut self) -> Option<Vec<f64>> {
        None
    }

    /// The readings after one control was 1 in the first step alone, if there is a faster way to them than a response.
    fn quick_impulse(&mut self, _control: usize, _points: &[u32]) -> Option<Vec<f64>> {
        None
    }

    /// For each control, what moving it must cost in curvature however the others move. 0 is always safe.
    fn least_curvature(&self) -> &[f64];

    /// Switches to data with which no term of a state or a gradient cancels another, or back.
    fn use_magnitudes(&mut self, on: bool);

    /// For each control, the greatest of `sizes` among the controls whose round-off reaches it in its own unit.
    fn largest_around(&self, sizes: &[f64]) -> Vec<f64>;
}
