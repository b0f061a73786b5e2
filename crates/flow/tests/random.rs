//! Random networks in whole numbers, whose optimum exact arithmetic can check.

use netpde_flow::{Arc, Ending, NegativeCycle, Network, Solver};

/// Few different numbers make many ties. Some arcs are `contrast` times as dear, or as wide.
fn network(random: &mut fastrand::Rng, contrast: f64) -> Network {
    let count = random.u32(2..25);
    let mut supply: Vec<f64> = (0..count).map(|_| (random.i8(-3..=3) / 2 * random.i8(1..4)).into()).collect();
    supply[0] = 0.0;
    let least_cost = random.i8(-2..=0);
    let arcs = (0..random.u32(count..6 * count)).map(|_| {
        let (tail, dear) = (random.u32(..count), if random.u8(..4) == 0 { contrast } else { 1.0 });
        let capacity = [0.0, 1.0, 2.0, 3.0, 7.0, 7.0, contrast, f64::INFINITY][random.usize(..8)];
        let cost = f64::from(random.i8(least_cost..6));
        Arc {
            tail,
            head: (tail + random.u32(1..count)) % count,
            cost: cost * if cost > 0.0 { dear } else { 1.0 },
            capacity,
        }
    });
    Network { supply, arcs: arcs.collect() }
}

/// A flow is the cheapest if it is balanced and no cycle can be added to it at a profit.
fn assert_cheapest(network: &Network, flows: &[f64], dearest_profit: f64) {
    let (mut balance, mut residual) = (network.supply.clone(), Vec::new());
    for (arc, &flow) in network.arcs.iter().zip(flows) {
        assert!((0.0..=arc.capacity).contains(&flow));
        balance[arc.tail as usize] -= flow;
        balance[arc.head as usize] += flow;
        // Each arc costs a little more, so that cycles with a profit below the tolerance do not count.
        let [along, against] = [arc.cost, -arc.cost].map(|cost| cost as i128 + dearest_profit as i128);
        residual.extend((flow < arc.capacity).then_some((arc.tail, arc.head, along)));
        residual.extend((flow > 0.0).then_some((arc.head, arc.tail, against)));
    }
    assert!(balance[1..].iter().all(|&rest| rest == 0.0), "{balance:?}");
    let mut distance = vec![0i128; balance.len()];
    let settles = (0..=balance.len()).any(|_| {
        let before = distance.clone();
        residual.iter().for_each(|&(from, to, cost)| {
            distance[to as usize] = distance[to as usize].min(distance[from as usize] + cost)
        });
        before == distance
    });
    assert!(settles, "a cycle pays");
}

/// Returns whether there is a flow.
fn check(solver: &mut Solver, network: &Network) -> bool {
    match solver.prove(1e-9, &mut || true) {
        Ok(proof) => {
            assert_cheapest(network, &proof.flows, 1e-9 * proof.cost.abs());
            let gross: f64 = network.arcs.iter().zip(&proof.flows).map(|(arc, flow)| arc.cost.abs() * flow).sum();
            assert!(proof.cost - proof.bound <= 1e-9 * proof.cost.abs() + 2e-14 * gross, "{}", proof.bound);
            true
        }
        Err(Ending::Blocked(blockage)) => {
            let inside = |node: u32| blockage.nodes.contains(&(node as usize));
            let supply: f64 = blockage.nodes.iter().map(|&node| network.supply[node]).sum();
            let room = |out: bool| {
                network
                    .arcs
                    .iter()
                    .filter(|arc| inside(arc.tail) == out && inside(arc.head) != out)
                    .map(|arc| arc.capacity)
                    .sum::<f64>()
            };
            assert!(!inside(0) && (supply > room(true) || -supply > room(false)));
            false
        }
        Err(ending) => panic!("{ending:?}"),
    }
}

#[test]
fn every_ending_has_a_certificate_also_after_capacities_change() {
    let (mut random, mut counts) = (fastrand::Rng::with_seed(1), [0; 3]);
    for _ in 0..20_000 {
        let contrast = [1.0, 1e6, 1e12][random.usize(..3)];
        let mut network = network(&mut random, contrast);
        match Solver::new(network.clone()) {
            Ok(mut solver) => {
                for _ in 0..3 {
                    counts[usize::from(check(&mut solver, &network))] += 1;
                    let arc = random.usize(..network.arcs.len());
                    network.arcs[arc].capacity = network.arcs[arc].capacity.min(random.u8(..3).into());
                    solver.set_capacity(arc, network.arcs[arc].capacity);
                }
            }
            Err(NegativeCycle(cycle)) => {
                let arcs: Vec<Arc> = cycle.iter().map(|&arc| network.arcs[arc]).collect();
                assert!(
                    arcs.iter()
                        .zip(arcs.iter().cycle().skip(1))
                        .all(|(a, b)| a.head == b.tail && a.capacity.is_infinite())
                );
                assert!(arcs.iter().map(|arc| arc.cost).sum::<f64>() < 0.0);
                counts[2] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn small_costs_decide_behind_a_huge_potential() {
    // Both ways from node 1 to node 4 are priced from the outside, 1e20 away, where a double cannot tell them apart.
    let arc = |tail, head, cost| Arc { tail, head, cost, capacity: 5.0 };
    for (first, second) in [(1.0, 2.0), (2.0, 1.0)] {
        let arcs = vec![arc(0, 1, 1e20), arc(1, 2, first), arc(1, 3, second), arc(2, 4, 1.0), arc(3, 4, 1.0)];
        let mut solver = Solver::new(Network { supply: vec![0.0, 3.0, 0.0, 0.0, -3.0], arcs }).unwrap();
        let proof = solver.prove(1e-9, &mut || true).unwrap();
        assert_eq!((proof.cost, proof.bound), (6.0, 6.0));
    }
}

#[test]
fn round_off_in_the_data_neither_blocks_nor_pays() {
    let arc = |tail, head, cost, capacity| Arc { tail, head, cost, capacity };
    let cycle =
        [(1, 2, 0.3), (2, 3, -0.1), (3, 1, -0.2)].map(|(tail, head, cost)| arc(tail, head, cost, f64::INFINITY));
    let arcs = [&cycle[..], &[arc(1, 0, 1.0, 0.3)]].concat();
    let mut solver = Solver::new(Network { supply: vec![0.0, 0.1 + 0.2, 0.0, 0.0], arcs }).unwrap();
    assert!((solver.prove(1e-9, &mut || true).unwrap().cost - 0.3).abs() < 1e-15);
}
