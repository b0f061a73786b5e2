//! What every iterative method shares: its limits, its history and its line to the caller.

/// The caller's side of a running solve.
pub trait Observer {
    /// Seconds since the solve began.
    fn seconds(&mut self) -> f64;
    /// Hears of each iteration. `false` stops the solve.
    fn proceed(&mut self, iteration: usize, value: f64) -> bool;
    /// Asked between iterations, and in phases that have none. `false` stops the solve.
    fn is_wanted(&mut self) -> bool {
        true
    }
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

/// Why a solve is [`Status::Stopped`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The time limit passed.
    Time,
    /// The limit on iterations, or on the counted effort of a search, was reached.
    Iterations,
    /// The observer asked for it.
    Interrupted,
    /// The method could get no further.
    RoundOff,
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

    /// A solve that is out of time before it began still takes one step, and so has more to show than its start.
    pub fn allows_step(&mut self) -> bool {
        self.exhausted().is_none_or(|reason| reason == Reason::Time && self.iterations() == 0)
    }

    /// Negative once the time limit has passed.
    pub fn seconds_left(&mut self) -> f64 {
        if self.time_limit.is_finite() { self.time_limit - self.observer.seconds() } else { f64::INFINITY }
    }

    /// Runs a preparatory method on its own count of iterations and a share of the time that is left. Its iterations
    /// are not recorded, but the observer can stop it.
    pub fn aside<T>(&mut self, iterations: usize, share: f64, method: impl FnOnce(&mut Budget) -> T) -> T {
        struct Unrecorded<'a>(&'a mut dyn Observer);
        impl Observer for Unrecorded<'_> {
            fn seconds(&mut self) -> f64 {
                self.0.seconds()
            }
            fn proceed(&mut self, _: usize, _: f64) -> bool {
                self.0.is_wanted()
            }
            fn is_wanted(&mut self) -> bool {
                self.0.is_wanted()
            }
        }
        let time_limit = self.observer.seconds() + share * self.seconds_left();
        let observer = &mut Unrecorded(self.observer);
        let mut inner = Budget { interrupted: self.interrupted, ..Budget::new(observer, iterations, time_limit) };
        let outcome = method(&mut inner);
        self.interrupted = inner.interrupted;
        outcome
    }

    /// Runs a method that gets at most so many of the iterations that are left.
    pub fn capped<T>(&mut self, iterations: usize, method: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.max_iterations;
        self.max_iterations = whole.min(self.iterations().saturating_add(iterations));
        let outcome = method(self);
        self.max_iterations = whole;
        outcome
    }

    /// Runs a method that must leave so many seconds.
    pub fn reserving<T>(&mut self, seconds: f64, method: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.time_limit;
        self.time_limit -= if whole.is_finite() { seconds } else { 0.0 };
        let outcome = method(self);
        self.time_limit = whole;
        outcome
    }

    /// Whether the observer asked to stop.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted
    }

    /// The limit that is reached, if any.
    pub fn exhausted(&mut self) -> Option<Reason> {
        self.interrupted = self.interrupted || !self.observer.is_wanted();
        if self.interrupted {
            Some(Reason::Interrupted)
        } else if self.iterations() >= self.max_iterations {
            Some(Reason::Iterations)
        } else {
            (self.seconds_left() <= 0.0).then_some(Reason::Time)
        }
    }

    /// Whether a limit is reached, or the observer asked to stop.
    pub fn spent(&mut self) -> bool {
        self.exhausted().is_some()
    }
}
