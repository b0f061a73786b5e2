//! Values at many points, a block at a time, so that reading an instruction is paid once for many of them.

use crate::Formula;
use crate::operation::{Binary, Instruction, Unary, Variable, holds};
use crate::waves;
use wide::f64x4;

const BLOCK: usize = 64;

/// Points of one edge.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    /// The shares of the way from the tail to the head.
    pub shares: &'a [f64],
    /// Their two coordinates on the map. They may be empty if the formula does not use them.
    pub coordinates: [&'a [f64]; 2],
    /// The edge's length.
    pub length: f64,
    /// The time.
    pub time: f64,
}

#[inline(always)]
fn combine(operation: impl Fn(f64, f64) -> f64, a: &[f64], b: &[f64], values: &mut [f64]) {
    let ((fours, rest), (a, b)) = (values.as_chunks_mut::<4>(), (a.as_chunks::<4>(), b.as_chunks::<4>()));
    for ((four, a), b) in fours.iter_mut().zip(a.0).zip(b.0) {
        *four = [operation(a[0], b[0]), operation(a[1], b[1]), operation(a[2], b[2]), operation(a[3], b[3])];
    }
    rest.iter_mut().zip(a.1).zip(b.1).for_each(|((value, &a), &b)| *value = operation(a, b));
}

/// Takes `quick` for arguments below `limit`, where it is as accurate as `operation`.
#[inline(always)]
fn in_lanes(quick: impl Fn(f64x4) -> f64x4, limit: f64, operation: Unary, a: &[f64], values: &mut [f64]) {
    let ((fours, rest), (arguments, last)) = (values.as_chunks_mut::<4>(), a.as_chunks::<4>());
    let last: [f64; 4] = std::array::from_fn(|i| last.get(i).copied().unwrap_or(0.0));
    let mut size = f64x4::ZERO;
    for (four, &arguments) in fours.iter_mut().zip(arguments) {
        size += f64x4::from(arguments).abs();
        *four = quick(arguments.into()).to_array();
    }
    if !rest.is_empty() {
        size += f64x4::from(last).abs();
        rest.iter_mut().zip(quick(last.into()).to_array()).for_each(|(value, own)| *value = own);
    }
    if !(0.0..limit).contains(&size.reduce_add()) {
        let beyond = values.iter_mut().zip(a).filter(|own| !(0.0..limit).contains(&own.1.abs()));
        beyond.for_each(|(value, &a)| *value = operation.apply(a));
    }
}

impl Formula {
    /// Writes the value at each point to `values`. `registers` is scratch, to be kept from call to call.
    pub fn evaluate(&self, points: Points, values: &mut [f64], registers: &mut Vec<f64>) {
        self.evaluate_at_times(points, &[points.time], (values, 0), registers);
    }

    /// `evaluate` at each of `times`, whose values start `stride` apart. What does not depend on the time is computed
    /// once for all of them.
    pub fn evaluate_at_times(
        &self,
        points: Points,
        times: &[f64],
        (values, stride): (&mut [f64], usize),
        registers: &mut Vec<f64>,
    ) {
        let count = points.shares.len();
        let width = count.div_ceil(count.div_ceil(BLOCK).max(1)).next_multiple_of(4).max(4);
        registers.resize(registers.len().max(self.instructions.len() * width), 0.0);
        for first in (0..count).step_by(width) {
            let len = width.min(count - first);
            for (step, &time) in times.iter().enumerate() {
                for (i, instruction) in self.instructions.iter().enumerate() {
                    let (earlier, own) = registers.split_at_mut(i * width);
                    let is_new = (self.moves[i] && times.len() > 1) || (step == 0 && (first == 0 || self.varies[i]));
                    if is_new && self.varies[i] {
                        execute(instruction, Points { time, ..points }, first, (earlier, width), &mut own[..len]);
                    } else if is_new {
                        execute(instruction, Points { time, ..points }, 0, (earlier, width), &mut own[..1]);
                        let value = own[0];
                        own[..width].fill(value);
                    }
                }
                values[step * stride + first..][..len]
                    .copy_from_slice(&registers[(self.instructions.len() - 1) * width..][..len]);
            }
        }
    }
}

fn apply_to_all(operation: Unary, a: &[f64], values: &mut [f64]) {
    match operation {
        Unary::Sin => in_lanes(waves::sine, waves::LIMIT, operation, a, values),
        Unary::Cos => in_lanes(waves::cosine, waves::LIMIT, operation, a, values),
        Unary::Exp => in_lanes(f64x4::exp, 700.0, operation, a, values),
        Unary::Negate => combine(|a, _| -a, a, a, values),
        Unary::Abs => combine(|a, _| a.abs(), a, a, values),
        Unary::Sqrt => combine(|a, _| a.sqrt(), a, a, values),
        _ => combine(|a, _| operation.apply(a), a, a, values),
    }
}

fn execute(
    instruction: &Instruction,
    points: Points,
    first: usize,
    (earlier, width): (&[f64], usize),
    own: &mut [f64],
) {
    let count = own.len();
    let operand = |i: usize| &earlier[i * width..][..count];
    match *instruction {
        Instruction::Number(value) => own[0] = value,
        Instruction::Variable(Variable::Time) => own[0] = points.time,
        Instruction::Variable(Variable::Length) => own[0] = points.length,
        Instruction::Variable(Variable::Along) => {
            own.iter_mut().zip(&points.shares[first..]).for_each(|(x, share)| *x = share * points.length);
        }
        Instruction::Variable(Variable::East) => own.copy_from_slice(&points.coordinates[0][first..][..count]),
        Instruction::Variable(Variable::North) => own.copy_from_slice(&points.coordinates[1][first..][..count]),
        Instruction::Unary(operation, a) => apply_to_all(operation, operand(a), own),
        // Arithmetic gets loops of its own, which vectorise.
        Instruction::Binary(Binary::Add, a, b) => combine(|a, b| a + b, operand(a), operand(b), own),
        Instruction::Binary(Binary::Subtract, a, b) => combine(|a, b| a - b, operand(a), operand(b), own),
        Instruction::Binary(Binary::Multiply, a, b) => combine(|a, b| a * b, operand(a), operand(b), own),
        Instruction::Binary(Binary::Divide, a, b) => combine(|a, b| a / b, operand(a), operand(b), own),
        Instruction::Binary(Binary::Power, a, b) if operand(b).iter().all(|&power| power == 2.0) => {
            combine(|a, _| a * a, operand(a), operand(a), own)
        }
        Instruction::Binary(operation, a, b) => combine(|a, b| operation.apply(a, b), operand(a), operand(b), own),
        Instruction::Select(condition, a, b) => {
            for (((value, &condition), a), b) in own.iter_mut().zip(operand(condition)).zip(operand(a)).zip(operand(b))
            {
                *value = if holds(condition) { *a } else { *b };
            }
        }
    }
}
