//! What every iterative method shares: its limits, its history and its line to the caller.

/// The caller's side of a running solve.
pub trait Observer {
    /// Seconds since the solve began.
    fn seconds(&mut self) -> f64;
    /// Hears of each iteration. `false` stops the solve.
    fn proceed(&mut self, iteration: usize, value: f64) -> bool;
}

/// Never interrupts, and has no clock.
pub struct Unobserved;

impl Observer for Unobserved {
    fn seconds(&mut self) -> f64 {
        0.0
    }
    fn proceed(&mut self, _: usize, _: f64) -> bool {
        true
    }
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Proved to be the best, within the tolerance.
    Optimal,
    /// Converged, without a proof.
    Local,
    /// A limit came first.
    Stopped,
    /// Proved to have no solution.
    Infeasible,
}

/// The iterations and the time that a solve may take.
pub struct Budget<'a> {
    observer: &'a mut dyn Observer,
    max_iterations: usize,
    time_limit: f64,
    interrupted: bool,
    /// What a recorded value of 1 means to the caller.
    pub unit: f64,
    /// One value an iteration.
    pub history: Vec<f64>,
}

impl<'a> Budget<'a> {
    /// `time_limit` is in seconds on the observer's clock, and may be infinite.
    pub fn new(observer: &'a mut dyn Observer, max_iterations: usize, time_limit: f64) -> Self {
        Self { observer, max_iterations, time_limit, interrupted: false, unit: 1.0, history: Vec::new() }
    }

    /// How many were recorded.
    pub fn iterations(&self) -> usize {
        self.history.len()
    }

    /// How many more may be recorded.
    pub fn iterations_left(&self) -> usize {
        self.max_iterations.saturating_sub(self.iterations())
    }

    /// Counts an iteration, and tells the observer its value.
    pub fn record(&mut self, value: f64) {
        let value = self.unit * value;
        self.history.push(value);
        self.interrupted |= !self.observer.proceed(self.history.len(), value);
    }

    /// Negative once the time limit has passed.
    pub fn seconds_left(&mut self) -> f64 {
        if self.time_limit.is_finite() { self.time_limit - self.observer.seconds() } else { f64::INFINITY }
    }

    /// Runs a preparatory method, unreported, on its own count of iterations and a share of the time that is left.
    pub fn aside<T>(&mut self, iterations: usize, share: f64, method: impl FnOnce(&mut Budget) -> T) -> T {
        struct ClockOnly<'a>(&'a mut dyn Observer);
        impl Observer for ClockOnly<'_> {
            fn seconds(&mut self) -> f64 {
                self.0.seconds()
            }
            fn proceed(&mut self, _: usize, _: f64) -> bool {
                true
            }
        }
        let time_limit = self.observer.seconds() + share * self.seconds_left();
        method(&mut Budget::new(&mut ClockOnly(self.observer), iterations, time_limit))
    }

    /// Runs a method that gets at most so many of the iterations that are left.
    pub fn capped<T>(&mut self, iterations: usize, method: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.max_iterations;
        self.max_iterations = whole.min(self.iterations().saturating_add(iterations));
        let outcome = method(self);
        self.max_iterations = whole;
        outcome
    }

    /// Whether the observer asked to stop.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted
    }

    /// Whether a limit is reached, or the observer asked to stop.
    pub fn spent(&mut self) -> bool {
        self.interrupted || self.iterations() >= self.max_iterations || self.seconds_left() <= 0.0
    }
}
