//! The flux −diffusion·y′ along the edges, from the balance of each element.
//!
//! It is what each element's equations lack, so it is conserved at every node, and as accurate as the state itself.

use super::edge::{Edge, EdgeMatrix};
use super::{Forcing, Network, Sink};
use crate::element::{Mass, Moments, Stiffness};

/// What enters an element or an edge at its tail, and what leaves at its head.
fn through(Stiffness { conductance, leak }: Stiffness, load: [f64; 2], y: [f64; 2]) -> [f64; 2] {
    let across = conductance * (y[0] - y[1]);
    [across + leak[0] * y[0] - load[0], across - leak[1] * y[1] + load[1]]
}

/// Sends the flux at each edge's nodes from its tail to its head, edge after edge and step after step. The exact solution has
/// the two ends. `states` are in node order.
pub(crate) fn stream_flux(network: &Network, forcing: &Forcing, states: &[f64], sink: Sink) {
    let (domain, nodes, mut fluxes) = (&*network.domain, network.nodes(), Vec::new());
    for (k, state) in states.chunks_exact(nodes).enumerate() {
        let before = k.checked_sub(1).or(domain.is_periodic().then(|| domain.steps() - 1));
        let mut first = domain.vertices;
        for e in 0..domain.edges() {
            let (matrix, (tail, head)) = (EdgeMatrix::new(network, e, k), domain.ends(e));
            let (elements, n) = (matrix.elements, matrix.elements.count);
            if n == 0 {
                let block = Edge::new(network, forcing, e).condense(&mut Vec::new());
                sink(&through(
                    Stiffness { conductance: block.conductance, leak: block.leak },
                    block.load,
                    [state[tail], state[head]],
                ));
                continue;
            }
            let ends = |of: &[f64], i: usize| {
                [of[if i == 0 { tail } else { first + i - 1 }], of[if i + 1 == n { head } else { first + i }]]
            };
            // Differences of the state lose digits on short elements. So they only set the mean, and balances do the rest.
            let (mut lacking, mut resistance) = (0.0, 0.0);
            fluxes.clear();
            fluxes.push(0.0);
            for i in 0..n {
                let (stiffness, width) = (matrix.stiffness(i), elements.width(i));
                let held = domain.rate() * elements.amount(network.storage.on(e, k), i);
                let stored = Moments::of(forcing.initial.on(e, 0), i, n);
                let stored = before
                    .map(|before| ends(&states[before * nodes..], i))
                    .map_or(stored, |[a, b]| Moments::linear(a, b))
                    .load(held);
                let source = Moments::of(forcing.source.on(e, k), i, n).load(width * forcing.source_schedule[k]);
                let load = [0, 1].map(|end| source[end] + stored[end] - forcing.sink(e) * stiffness.leak[end]);
                let (whole, y) = (stiffness.plus(Mass::new(held)), ends(state, i));
                let [enters, leaves] = through(Stiffness { conductance: 0.0, ..whole }, load, y);
                let own = width / matrix.diffusion.mean(i, n);
                lacking += own * (through(whole, load, y)[0] - fluxes[i]);
                resistance += own;
                fluxes.push(fluxes[i] + (leaves - enters));
            }
            fluxes.iter_mut().for_each(|flux| *flux += lacking / resistance);
            sink(&fluxes);
            first += n - 1;
        }
    }
}
