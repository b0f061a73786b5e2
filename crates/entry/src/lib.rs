//! The entry points, written once for WebAssembly and for the host binary: named flat arrays in, named flat arrays out.

#[cfg(feature = "diffusion")]
pub mod diffusion;
mod host;
mod supply;

pub use host::{Error, Host};
pub use netpde_linalg::budget::Observer;

/// Holds a prepared problem between calls.
#[derive(Default)]
pub struct Session {
    #[cfg(feature = "diffusion")]
    diffusion: Option<netpde_diffusion::Solver>,
}

impl Session {
    /// A failure is reported in the outputs `error`, `message` and `index`.
    pub fn call(&mut self, entry: &str, host: &mut dyn Host) {
        if let Err(error) = self.dispatch(entry, host) {
            error.report(host);
        }
    }

    fn dispatch(&mut self, entry: &str, host: &mut dyn Host) -> Result<(), Error> {
        match entry {
            #[cfg(feature = "diffusion")]
            "prepare" => diffusion::prepare(&mut self.diffusion, host).map(|_| ()),
            #[cfg(feature = "diffusion")]
            "solveDiffusion" => diffusion::solve(diffusion::prepare(&mut self.diffusion, host)?, host),
            #[cfg(feature = "diffusion")]
            "evaluateDiffusion" => diffusion::evaluate(diffusion::prepare(&mut self.diffusion, host)?, host),
            #[cfg(feature = "diffusion")]
            "exactPoints" => diffusion::exact_points(host),
            #[cfg(feature = "diffusion")]
            "assemble" => diffusion::assemble(host),
            "simulateSupply" => supply::simulate(host),
            "supplyGradient" => supply::gradient(host),
            "descend" => supply::descend(host),
            #[cfg(feature = "mip")]
            "solveMip" => supply::solve_mip(host),
            #[cfg(feature = "mip")]
            "exportLp" => supply::export_lp(host),
            _ => Err(Error::Input("entry")),
        }
    }
}
