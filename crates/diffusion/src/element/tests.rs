use super::*;
use crate::model::Profile;

const DATA: [f64; 5] = [1.5, 0.7, 2.0, -1.0, 0.4];

fn condensed([length, diffusion, reaction, source, target]: [f64; 5], weight: f64, n: usize) -> Block {
    let (h, constant) = (length / n as f64, |value: f64| Moments::linear(value, value));
    let stiffness = Stiffness::new(h, 1.0 / h, constant(diffusion), constant(reaction));
    Block::element(stiffness, Mass::new(weight * h), constant(source).load(h), constant(target).load(weight * h))
        .repeated(n)
}

#[test]
fn the_matrices_are_those_of_the_textbook() {
    let stiffness = Stiffness::new(0.5, 2.0, Moments::linear(1.0, 3.0), Moments::linear(6.0, 6.0)).plus(Mass::new(6.0));
    // 2/h − 6·h/6 − 1 off the diagonal, and 6·h/2 + 3 in each row.
    assert!(
        (stiffness.conductance - 2.5).abs() < 1e-15 && stiffness.leak.iter().all(|leak| (leak - 4.5).abs() < 1e-14)
    );
    assert!((diagonal_share() - 2.0 / 3.0).abs() < 1e-15 && (eliminated_share() - 7.0 / 12.0).abs() < 1e-15);
}

#[test]
fn a_tent_between_two_nodes_is_integrated_exactly() {
    // ∫ tent·φ₀ = 1/4 by symmetry, and ∫ tent·φ₀·φ₁ = 4·∫ s²(1 − s) up to ½ = 5/48.
    let Moments(moments) = Moments::of(Profile(&[0.0, 1.0, 0.0]), 0, 1);
    assert!(moments.iter().zip([0.25, 0.25, 5.0 / 48.0]).all(|(a, b)| (a - b).abs() < 1e-15));
}

#[test]
fn condensed_elements_converge_to_the_exact_block_at_second_order() {
    for reaction in [0.01, 2.0, 30.0] {
        let data = [DATA[0], DATA[1], reaction, DATA[3], DATA[4]];
        let parts = |b: Block| [b.conductance, b.leak[0], b.load[1], b.mass[0], b.mass_across, b.pull[1], b.offset];
        let [exact, coarse, fine] =
            [exact_block(data, 3.0), condensed(data, 3.0, 100), condensed(data, 3.0, 200)].map(parts);
        for i in 0..exact.len() {
            let order = ((coarse[i] - exact[i]) / (fine[i] - exact[i])).log2();
            assert!((order - 2.0).abs() < 0.01, "part {i} with reaction {reaction}: {order}");
        }
    }
}

#[test]
fn the_exact_state_is_a_hyperbolic_sine() {
    let (state, _) = exact_point([2.0, 1.0, 4.0, 0.0, 0.0], 1.0, [0.0, 1.0], [0.0; 2], 0.5);
    assert!((state - 1f64.sinh() / 4f64.sinh()).abs() < 1e-15);
}
