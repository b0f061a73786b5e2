//! A formula as a list of instructions.

use crate::operation::{Instruction, Variable};

/// A checked list of instructions.
#[derive(Clone, Debug)]
pub struct Formula {
    pub(super) instructions: Vec<Instruction>,
    /// Whether each instruction's value changes along an edge.
    pub(super) varies: Vec<bool>,
    /// Whether it changes with the time.
    pub(super) moves: Vec<bool>,
}

impl Formula {
    /// `None` if the list is empty, or an instruction takes a value that comes after it.
    pub fn new(instructions: Vec<Instruction>) -> Option<Self> {
        let depends_on = |variables: &[Variable]| {
            let mut depends = Vec::with_capacity(instructions.len());
            for instruction in &instructions {
                let mut own = matches!(instruction, Instruction::Variable(variable) if variables.contains(variable));
                for operand in instruction.operands() {
                    own |= *depends.get(operand)?;
                }
                depends.push(own);
            }
            Some(depends)
        };
        let (varies, moves) =
            (depends_on(&[Variable::Along, Variable::East, Variable::North])?, depends_on(&[Variable::Time])?);
        (!instructions.is_empty()).then_some(Self { instructions, varies, moves })
    }

    /// Whether it names `variable`.
    pub fn uses(&self, variable: Variable) -> bool {
        self.instructions.contains(&Instruction::Variable(variable))
    }

    /// Whether it needs to know where on the map a point lies.
    pub fn uses_coordinates(&self) -> bool {
        self.uses(Variable::East) || self.uses(Variable::North)
    }

    /// Whether its value can change along an edge.
    pub fn varies_along(&self) -> bool {
        self.varies[self.varies.len() - 1]
    }
}
