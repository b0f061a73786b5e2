//! A linear model in good_lp's expressions, kept readable so that it can be solved many times, checked and exported.

use good_lp::{Expression, IntoAffineExpression, ProblemVariables, Variable, variable};
use netpde_supply::Range;
use std::collections::HashMap;

pub(crate) struct Column {
    pub variable: Variable,
    /// A letter, an arc or source, and a step.
    pub name: (char, usize, usize),
    /// Holds for every feasible point, whether or not the rows say so.
    pub range: Range,
    pub binary: bool,
}

/// Σ coefficient·column + constant, with the columns in order.
#[derive(Clone, Default)]
pub(crate) struct Linear {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

/// `linear` ≤ 0, or = 0.
pub(crate) struct Row {
    pub linear: Linear,
    pub equality: bool,
}

#[derive(Default)]
pub(crate) struct Model {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub objective: Linear,
    /// The most by which a row without variables is broken. Beyond round-off, it leaves the model without a solution.
    pub contradiction: f64,
    variables: ProblemVariables,
    index: HashMap<Variable, usize>,
}

impl Linear {
    pub fn at(&self, values: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(column, coefficient)| sum + coefficient * values[column])
    }
}

impl Model {
    /// A variable, or a constant where the range leaves no choice.
    pub fn unknown(&mut self, name: (char, usize, usize), range: Range) -> Expression {
        if range.high.is_finite() && range.high - range.low <= 1e-13 * range.high.abs() {
            range.high.into()
        } else {
            self.add(name, range, false)
        }
    }

    pub fn binary(&mut self, name: (char, usize, usize)) -> Expression {
        self.add(name, Range { low: 0.0, high: 1.0 }, true)
    }

    fn add(&mut self, name: (char, usize, usize), range: Range, binary: bool) -> Expression {
        let variable = self.variables.add(variable());
        self.index.insert(variable, self.columns.len());
        self.columns.push(Column { variable, name, range, binary });
        variable.into()
    }

    /// The columns' ranges, with some binaries fixed.
    pub fn ranges(&self, fixed: &[(usize, bool)]) -> Vec<Range> {
        let mut ranges: Vec<Range> = self.columns.iter().map(|column| column.range).collect();
        fixed.iter().for_each(|&(column, value)| ranges[column] = Range { low: value.into(), high: value.into() });
        ranges
    }

    pub fn linear(&self, expression: &Expression) -> Linear {
        let terms = expression.linear_coefficients().filter(|term| term.1 != 0.0);
        let mut terms: Vec<_> = terms.map(|(variable, coefficient)| (self.index[&variable], coefficient)).collect();
        terms.sort_unstable_by_key(|term| term.0);
        Linear { terms, constant: expression.constant() }
    }

    pub fn at_most(&mut self, left: impl Into<Expression>, right: impl Into<Expression>) {
        self.constrain(left.into() - right.into(), false);
    }

    pub fn equal(&mut self, left: impl Into<Expression>, right: impl Into<Expression>) {
        self.constrain(left.into() - right.into(), true);
    }

    fn constrain(&mut self, difference: Expression, equality: bool) {
        let linear = self.linear(&difference);
        if linear.terms.is_empty() {
            self.contradiction = self.contradiction.max(if equality { linear.constant.abs() } else { linear.constant });
        } else {
            self.rows.push(Row { linear, equality });
        }
    }
}
