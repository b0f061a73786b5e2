//! What the Krylov methods ask of a linear system.

/// A matrix A and a preconditioner P, known by their action.
pub trait System {
    /// y = A·x
    fn apply(&mut self, x: &[f64], y: &mut [f64]);
    /// y = P⁻¹·x
    fn precondition(&mut self, x: &[f64], y: &mut [f64]);
    /// Allows the products that follow this relative error, if that makes them cheaper. Tells whether each then costs a
    /// small part of an exact one.
    fn allow_error(&mut self, _error: f64) -> bool {
        false
    }
}

/// The plane rotation (cosine, sine) that takes (a, b) to (length, 0), and that length.
pub fn rotation(a: f64, b: f64) -> (f64, f64, f64) {
    let length = a.hypot(b);
    (a / length, b / length, length)
}
