//! From an evaluation to its reply, and to the stream that goes with it.

use super::Session;
use super::messages::{Answer, Discretisation, Postponed, Streamed};
use super::problem::FIELD_NAMES;
use crate::cost::Costs;
use crate::{Failure, Floats, Host};
use netpde_diffusion::{Evaluation, FieldName, Outcome};
use std::rc::Rc;

/// What an answer comes with.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Gradient,
    Stream(Streamed),
    /// The state, unless that is still to be computed.
    CheapState,
    /// The same, of which most or all is left for a later call.
    StateLater(Postponed),
}

impl Session {
    /// If it `may_miss` limits, the reply lists those.
    pub(super) fn answer(
        &mut self,
        evaluation: Evaluation,
        costs: &Costs,
        wanted: Wanted,
        may_miss: bool,
        host: &dyn Host,
    ) -> Result<Answer, Failure> {
        let mut answer = Answer::default();
        if matches!(wanted, Wanted::Gradient) {
            answer.gradient = Some(Floats(self.solver.gradient(&evaluation, &costs.problem)?));
        } else if !cfg!(small_module) && !costs.each.is_empty() {
            answer.scenarios = Some(self.within_scenarios(&evaluation, costs)?);
        } else {
            if !cfg!(small_module) && may_miss {
                answer.misses = Some(costs.origins.misses(self.solver.misses(&evaluation)?));
            }
            answer.deferred = matches!(wanted, Wanted::CheapState | Wanted::StateLater(_)) && !evaluation.has_state;
            self.stream(&evaluation, wanted, answer.deferred, host)?;
            let mesh = Rc::downgrade(&self.solver.mesh(0)?);
            answer.discretisation = (!self.described.ptr_eq(&mesh)).then(|| self.discretisation(0)).transpose()?;
            self.described = mesh;
        }
        let Evaluation { tracking, control_cost, penalty, inflow, readings, .. } = evaluation;
        Ok(Answer {
            tracking,
            control_cost,
            penalty,
            flux: Floats(inflow),
            readings: (!readings.is_empty()).then_some(Floats(readings)),
            warnings: self.solver.warnings().iter().map(Into::into).collect(),
            ..answer
        })
    }

    fn stream(
        &mut self,
        evaluation: &Evaluation,
        wanted: Wanted,
        is_deferred: bool,
        host: &dyn Host,
    ) -> Result<(), Failure> {
        let (interior, domain) = (self.solver.mesh(0)?.interior_nodes(), self.solver.domain());
        let width = match wanted {
            Wanted::StateLater(Postponed::Vertices) => domain.vertices,
            Wanted::StateLater(Postponed::Later) => 0,
            Wanted::Stream(Streamed::Flux) => 2 * domain.edges() + interior,
            _ => domain.vertices + interior,
        };
        host.begin(if is_deferred { 0 } else { width * domain.steps() });
        let sink = &mut |values: &[f64]| host.append(values);
        match wanted {
            Wanted::Stream(Streamed::Adjoint) => self.solver.adjoint(evaluation, sink)?,
            Wanted::Stream(Streamed::Flux) => self.solver.flux(evaluation, sink)?,
            _ if is_deferred => {}
            Wanted::StateLater(Postponed::Later) => {}
            Wanted::StateLater(Postponed::Vertices) => host.append(&self.solver.state_at_vertices(evaluation)?),
            _ => self.solver.state(evaluation, sink)?,
        }
        self.unsent = matches!(wanted, Wanted::StateLater(_)).then(|| evaluation.clone());
        Ok(())
    }

    fn discretisation(&mut self, scenario: usize) -> Result<Discretisation, Failure> {
        let (mesh, mut sampled) = (self.solver.mesh(scenario)?, Vec::new());
        for (name, key) in FieldName::ALL.into_iter().zip(FIELD_NAMES) {
            let field = self.solver.scenarios()[scenario].field(name);
            if field.has_functions() || (mesh.is_exact() && !field.rules.is_empty()) {
                sampled.push((key, (&*self.solver.samples(scenario, name)?).into()));
            }
        }
        let domain = self.solver.domain();
        let (nodes, times) = (domain.vertices + mesh.interior_nodes(), domain.time.map(|_| Floats(domain.times())));
        Ok(Discretisation { mesh: (&*mesh).into(), nodes, times, sampled })
    }

    fn within_scenarios(&mut self, evaluation: &Evaluation, costs: &Costs) -> Result<Vec<(Answer, Floats)>, Failure> {
        let mut answers = Vec::new();
        for (s, (cost, origins)) in costs.each.iter().enumerate() {
            let Outcome { appraisal, inflow, state } = self.solver.outcome(s, evaluation, cost)?;
            let discretisation = self.discretisation(s)?;
            answers.push((
                Answer::within_scenario(appraisal, origins, evaluation.control_cost, inflow, discretisation),
                Floats(state),
            ));
        }
        Ok(answers)
    }
}
