//! What a caller provides, and how it hears of results and failures.

use netpde_linalg::budget::{Budget, Observer, Status};

pub trait Host: Observer {
    fn numbers(&self, key: &str) -> Option<Vec<f64>>;
    fn indices(&self, key: &str) -> Option<Vec<u32>>;
    fn number(&self, key: &str) -> Option<f64>;
    fn text(&self, key: &str) -> Option<String>;
    fn put_number(&mut self, key: &str, value: f64);
    fn put_text(&mut self, key: &str, value: &str);
    /// Starts an output array, which `append` fills.
    fn begin(&mut self, key: &str, len: usize);
    fn append(&mut self, values: &[f64]);
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the input {0} is missing or not understood")]
    Input(&'static str),
    #[cfg(feature = "diffusion")]
    #[error(transparent)]
    Diffusion(#[from] netpde_diffusion::Error),
    #[error(transparent)]
    Supply(#[from] netpde_supply::Error),
}

impl Error {
    pub fn report(&self, host: &mut dyn Host) {
        let code = match self {
            #[cfg(feature = "diffusion")]
            Self::Diffusion(netpde_diffusion::Error::Unanchored { vertex }) => {
                host.put_number("index", *vertex as f64);
                "unanchored"
            }
            #[cfg(feature = "diffusion")]
            Self::Diffusion(netpde_diffusion::Error::Overflow) => "overflow",
            Self::Supply(netpde_supply::Error::Overflow) => "overflow",
            _ => "invalid",
        };
        host.put_text("error", code);
        host.put_text("message", &self.to_string());
    }
}

impl dyn Host + '_ {
    pub(crate) fn need_numbers(&self, key: &'static str) -> Result<Vec<f64>, Error> {
        self.numbers(key).ok_or(Error::Input(key))
    }

    #[cfg(feature = "diffusion")]
    pub(crate) fn need_indices(&self, key: &'static str) -> Result<Vec<u32>, Error> {
        self.indices(key).ok_or(Error::Input(key))
    }

    pub(crate) fn need_number(&self, key: &'static str) -> Result<f64, Error> {
        self.number(key).ok_or(Error::Input(key))
    }

    pub fn put_numbers(&mut self, key: &str, values: &[f64]) {
        self.begin(key, values.len());
        self.append(values);
    }

    pub(crate) fn put_status(&mut self, status: Status) {
        let name = match status {
            Status::Optimal => "optimal",
            Status::Local => "local",
            Status::Stopped => "stopped",
            Status::Infeasible => "infeasible",
        };
        self.put_text("status", name);
    }

    /// Runs an iterative method within the caller's limits, and puts out its history.
    pub(crate) fn iterate<T>(&mut self, method: impl FnOnce(&mut Budget) -> T) -> Result<T, Error> {
        let (iterations, seconds) = (self.need_number("maxIterations")? as usize, self.number("timeLimit"));
        let mut budget = Budget::new(self, iterations, seconds.unwrap_or(f64::INFINITY));
        let outcome = method(&mut budget);
        let history = budget.history;
        self.put_numbers("history", &history);
        Ok(outcome)
    }
}
