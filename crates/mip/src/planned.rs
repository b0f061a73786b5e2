//! The planned model as a mixed-integer program: its flows, and a binary for each start of each maintenance.

use crate::backend::{Care, relax};
use crate::lp_file::write;
use crate::model::Model;
use crate::proof::Relaxed;
use good_lp::Expression;
use netpde_common::Range;
use netpde_flow::{Network, Solver};
use netpde_linalg::vector::median_above_zero;
use netpde_planning::{Expansion, Link, Problem, Relaxation};

const LEGEND: &str = "\
\\ Planned supply model. Names are letter_index_step; arcs, inflows and vertices count from 0, in the problem's order.
\\ t sent, s started, q queued, f inflow above its least, e early, l late, m maintenance starts.
\\ A q holds until its arc's next q. What can only be 0 is left out.
";
/// Clarabel takes about this long for each arc of the expanded network, and cannot report progress meanwhile.
const SECONDS_FOR_AN_ARC: f64 = 2e-4;
const MOST_SECONDS: f64 = 8.0;

struct Formulation {
    model: Model,
    /// For each node, the row of its balance.
    balances: Vec<Option<usize>>,
    /// The parts that 1 stands for.
    unit: f64,
}

fn name(link: Link) -> (char, usize, usize) {
    let (letter, index, step) = match link {
        Link::Sent(index, step) => ('t', index, step),
        Link::Started(index, step) => ('s', index, step),
        Link::Queued(index, step) => ('q', index, step),
        Link::Inflow(index, step) => ('f', index, step),
        Link::Early(index, step) => ('e', index, step),
        Link::Late(index, step) => ('l', index, step),
    };
    (letter, index as usize, step as usize)
}

impl Formulation {
    /// The binaries are the first columns. No arc needs to carry more than `reach`.
    fn new(problem: &Problem, network: &Network, links: &[Link], reach: f64) -> Self {
        let usual = median_above_zero(network.supply.iter().map(|supply| supply.abs()).collect());
        let unit = usual.filter(|usual| !(1e-2..=1e3).contains(usual)).unwrap_or(1.0);
        let (mut model, mut down) = (Model::default(), vec![Vec::new(); problem.arcs.len()]);
        for (e, job) in
            problem.arcs.iter().enumerate().filter_map(|(e, arc)| Some((e, arc.job.filter(|job| job.pause > 0)?)))
        {
            let starts: Vec<_> = (job.first..=job.last).map(|start| model.binary(('m', e, start))).collect();
            down[e] = vec![Expression::default(); problem.steps];
            for (start, binary) in (job.first..).zip(&starts) {
                down[e][start..][..job.pause].iter_mut().for_each(|sum| *sum += binary.clone());
            }
            model.equal(starts.into_iter().sum::<Expression>(), 1.0);
        }
        if problem.crews < down.iter().filter(|own| !own.is_empty()).count() {
            for step in 0..problem.steps {
                model.at_most(
                    down.iter().filter_map(|own| own.get(step).cloned()).sum::<Expression>(),
                    problem.crews as f64,
                );
            }
        }
        let (mut outflows, mut cost) = (vec![Expression::default(); network.supply.len()], Expression::default());
        for (arc, &link) in network.arcs.iter().zip(links).filter(|own| own.0.capacity > 0.0) {
            let flow = model.unknown(name(link), Range { low: 0.0, high: arc.capacity / unit });
            let pause = if let Link::Started(e, step) = link { down[e as usize].get(step as usize) } else { None };
            let most = arc.capacity.min(reach) / unit;
            match pause {
                Some(pause) => model.at_most(flow.clone() + most * pause.clone(), most),
                None if arc.capacity.is_finite() => model.at_most(flow.clone(), most),
                None => {}
            }
            outflows[arc.tail as usize] += flow.clone();
            outflows[arc.head as usize] -= flow.clone();
            cost += arc.cost * unit * flow;
        }
        let mut balances = vec![None];
        for (outflow, supply) in outflows.into_iter().zip(&network.supply).skip(1) {
            let row = model.rows.len();
            model.equal(outflow, supply / unit);
            balances.push((model.rows.len() > row).then_some(row));
        }
        model.objective = model.linear(&cost);
        Self { model, balances, unit }
    }
}

/// The linear relaxation by Clarabel, if that is likely to take less than `seconds`.
pub fn relaxation(problem: &Problem, network: &Network, links: &[Link], seconds: f64) -> Option<Relaxation> {
    let seconds = seconds.min(MOST_SECONDS);
    if SECONDS_FOR_AN_ARC * links.len() as f64 > seconds {
        return None;
    }
    let Formulation { mut model, balances, unit } = Formulation::new(problem, network, links, f64::INFINITY);
    let binaries = model.columns.iter().filter(|column| column.binary).count();
    for column in binaries..model.columns.len() {
        model.at_most(0.0, model.columns[column].variable);
    }
    let Relaxed::Bounded { mut values, multipliers, .. } = relax(&model, &[], 1e-5, seconds, Care::Quick) else {
        return None;
    };
    values.truncate(binaries);
    let potentials: Vec<f64> = balances.iter().map(|row| row.map_or(0.0, |row| -multipliers[row] / unit)).collect();
    potentials.iter().chain(&values).all(|value| value.is_finite()).then_some(Relaxation { potentials, shares: values })
}

/// The model in CPLEX LP format.
pub fn lp_file(problem: &Problem) -> Result<String, netpde_planning::Error> {
    let Expansion { network, links } = Expansion::new(problem);
    let solver = Solver::new(network).map_err(|cycle| netpde_planning::Error::paying(cycle, &links))?;
    let Formulation { model, unit, .. } = Formulation::new(problem, solver.network(), &links, solver.reach());
    let impossible = model.contradiction > 1e-9 || problem.unreachable_total().is_some();
    Ok(write(&model, &format!("{LEGEND}\\ Amounts are in units of {unit:e} parts.\n"), impossible))
}
