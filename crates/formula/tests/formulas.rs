//! Enclosures hold all values, and features are found however narrow they are.

use fastrand::Rng;
use netpde_formula::{
    Binary::*, Features, Formula, Instruction, Instruction::*, Interval, Points, Region, Unary::*, Variable,
};

const X: Instruction = Variable(Variable::Along);
const UNIT: Region = Region { length: 1.0, time: 0.0, coordinates: &|_| unreachable!() };

fn values(formula: &Formula, shares: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; shares.len()];
    formula.evaluate(Points { shares, coordinates: [&[], &[]], length: 1.0, time: 0.0 }, &mut values, &mut Vec::new());
    values
}

fn features(instructions: Vec<Instruction>) -> Features {
    let mut found = Features::default();
    assert!(Formula::new(instructions).unwrap().find_features(UNIT, &mut found));
    found
}

#[test]
fn enclosures_hold_every_value_of_random_formulas() {
    let unary = [
        Negate, Not, Abs, Sign, Floor, Ceil, Round, Trunc, Sqrt, Cbrt, Exp, Expm1, Ln, Log1p, Sin, Cos, Tan, Asin,
        Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
    ];
    let binary =
        [Add, Subtract, Multiply, Divide, Remainder, Power, Min, Max, Hypot, Atan2, Less, AtMost, Equal, And, Or];
    let mut checked = 0;
    for seed in 0..20_000 {
        let rng = &mut Rng::with_seed(seed);
        let mut instructions = vec![
            X,
            Number(8.0 * rng.f64() - 4.0),
            Binary(Multiply, 0, 1),
            Number(f64::from(rng.i32(-3..4))),
            Binary(Add, 2, 3),
        ];
        let low = rng.f64();
        let stretch = Interval { low, high: low + (1.0 - low) * rng.f64() };
        let shares: Vec<f64> = (0..70).map(|_| stretch.low + stretch.width() * rng.f64()).collect();
        for last in 4..7 {
            let [a, b] = if rng.bool() { [last, rng.usize(..last)] } else { [rng.usize(..last), last] };
            instructions.push(match rng.u32(..9) {
                0 => Select(a, b, 0),
                1..5 => Unary(unary[rng.usize(..unary.len())], last),
                _ => Binary(binary[rng.usize(..binary.len())], a, b),
            });
            let formula = Formula::new(instructions.clone()).unwrap();
            let (Interval { low, high }, values) = (formula.range(UNIT, stretch), values(&formula, &shares));
            // Such a formula is refused.
            if !values.iter().all(|value| value.is_finite()) {
                break;
            }
            let slack = |value: f64| 1e-12 * (1.0 + value.abs());
            assert!(
                values.iter().all(|&v| low - slack(v) <= v && v <= high + slack(v)),
                "seed {seed}: {instructions:?}"
            );
            checked += 1;
        }
    }
    assert!(checked > 30_000);
}

#[test]
fn a_bump_of_any_width_gets_cuts_within_it() {
    for decades in 2..=10 {
        let (centre, width) = (0.305, 0.1f64.powi(decades));
        let scaled = [
            X,
            Number(centre),
            Binary(Subtract, 0, 1),
            Number(width),
            Binary(Divide, 2, 3),
            Number(2.0),
            Binary(Power, 4, 5),
        ];
        let gauss = [Unary(Negate, 6), Unary(Exp, 7)].to_vec();
        let lorentz = [Number(1.0), Binary(Add, 6, 7), Binary(Divide, 7, 8)].to_vec();
        let sech = [Unary(Cosh, 4), Number(1.0), Binary(Divide, 8, 7)].to_vec();
        for shape in [gauss, lorentz, sech] {
            let cuts = features([&scaled[..], &shape].concat()).cuts;
            assert!(cuts.iter().any(|cut| (cut - centre).abs() < width) && cuts.len() < 200, "{shape:?} at {width}");
        }
    }
}

#[test]
fn both_sides_of_a_narrow_window_are_pinned_down() {
    let [start, end] = [0.3, 0.3 + 1e-9];
    let found =
        features(vec![X, Number(start), Number(end), Binary(Less, 1, 0), Binary(Less, 0, 2), Binary(And, 3, 4)]);
    assert_eq!(found.switches.len(), 4);
    assert!(
        [start, end].iter().all(|jump| found.switches.iter().filter(|&side| (side - jump).abs() < 1e-12).count() == 2)
    );
}

#[test]
fn the_search_gives_up_where_enclosures_decide_nothing() {
    assert!(!Formula::new(vec![X, Binary(Less, 0, 0)]).unwrap().find_features(UNIT, &mut Features::default()));
}

#[test]
fn round_off_does_not_decide_a_jump() {
    let at = |value: f64, rest: &[Instruction]| values(&Formula::new([&[X], rest].concat()).unwrap(), &[value])[0];
    assert_eq!(at(0.1 + 0.2, &[Number(0.3), Binary(AtMost, 0, 1)]), 1.0);
    assert_eq!(at(0.3 + 1e-14, &[Number(0.3), Binary(AtMost, 0, 1)]), 0.0);
    assert_eq!(at(0.3, &[Number(0.1), Binary(Divide, 0, 1), Unary(Floor, 2)]), 3.0);
    assert_eq!(at(0.6, &[Number(0.2), Binary(Remainder, 0, 1)]), 0.0);
}

#[test]
fn an_operand_must_come_first() {
    assert!(Formula::new(vec![Unary(Sin, 0)]).is_none() && Formula::new(Vec::new()).is_none());
}
