//! Values at many points, a block at a time, so that reading an instruction is paid once for many of them.

use crate::Formula;
use crate::operation::{Binary, Instruction, Variable, holds};

const BLOCK: usize = 64;

/// Points of one edge, at one time.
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
    values.iter_mut().zip(a).zip(b).for_each(|((value, &a), &b)| *value = operation(a, b));
}

impl Formula {
    /// Writes the value at each point to `values`. `registers` is scratch, to be kept from call to call.
    pub fn evaluate(&self, points: Points, values: &mut [f64], registers: &mut Vec<f64>) {
        let width = values.len().clamp(1, BLOCK);
        registers.resize(registers.len().max(self.instructions.len() * width), 0.0);
        for (block, values) in values.chunks_mut(width).enumerate() {
            for (i, instruction) in self.instructions.iter().enumerate() {
                let (earlier, own) = registers.split_at_mut(i * width);
                // What does not change along the edge is computed once.
                if self.varies[i] {
                    execute(instruction, points, block * width, (earlier, width), &mut own[..values.len()]);
                } else if block == 0 {
                    execute(instruction, points, 0, (earlier, width), &mut own[..1]);
                    let value = own[0];
                    own[..width].fill(value);
                }
            }
            values.copy_from_slice(&registers[(self.instructions.len() - 1) * width..][..values.len()]);
        }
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
        Instruction::Unary(operation, a) => {
            own.iter_mut().zip(operand(a)).for_each(|(value, &a)| *value = operation.apply(a))
        }
        // Arithmetic gets loops of its own, which vectorise.
        Instruction::Binary(Binary::Add, a, b) => combine(|a, b| a + b, operand(a), operand(b), own),
        Instruction::Binary(Binary::Subtract, a, b) => combine(|a, b| a - b, operand(a), operand(b), own),
        Instruction::Binary(Binary::Multiply, a, b) => combine(|a, b| a * b, operand(a), operand(b), own),
        Instruction::Binary(Binary::Divide, a, b) => combine(|a, b| a / b, operand(a), operand(b), own),
        Instruction::Binary(operation, a, b) => combine(|a, b| operation.apply(a, b), operand(a), operand(b), own),
        Instruction::Select(condition, a, b) => {
            for (((value, &condition), a), b) in own.iter_mut().zip(operand(condition)).zip(operand(a)).zip(operand(b))
            {
                *value = if holds(condition) { *a } else { *b };
            }
        }
    }
}
