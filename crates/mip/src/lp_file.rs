//! The CPLEX LP format, which Gurobi and HiGHS read too. Names hold numbers only, so no id can break the syntax.

use crate::model::{Linear, Model};

pub(crate) const LEGEND: &str = "\
\\ Supply network model. Names are letter_index_step; arcs and inflows count from 0, in the problem's order.
\\ q queue, o outflow, r release, c inner cell, f inflow, z at capacity, m maintenance has started,
\\ s switched on, u just switched on. States that no decision can change are substituted out.
";

/// `comments` are whole lines. `impossible` adds a row that nothing meets, in place of constant ones that do not hold.
pub(crate) fn write(model: &Model, comments: &str, impossible: bool) -> String {
    let name = |column: usize| {
        let (letter, index, step) = model.columns[column].name;
        format!("{letter}_{index}_{step}")
    };
    let signed = |value: f64| format!("{} {:e}", if value < 0.0 { '-' } else { '+' }, value.abs());
    // Readers limit the length of a line.
    let sum = |linear: &Linear| {
        let terms: Vec<_> =
            linear.terms.iter().map(|&(column, value)| format!("{} {}", signed(value), name(column))).collect();
        terms.chunks(4).map(|line| line.join(" ")).collect::<Vec<_>>().join("\n   ")
    };
    let mut text = format!(
        "{comments}Minimize\n obj: {} {} unit\nSubject To\n",
        sum(&model.objective),
        signed(model.objective.constant)
    );
    text += " constant: unit = 1\n";
    if impossible {
        text += " impossible: unit <= 0\n";
    }
    for (i, row) in model.rows.iter().enumerate() {
        text += &format!(
            " row_{i}: {} {} {:e}\n",
            sum(&row.linear),
            if row.equality { "=" } else { "<=" },
            0.0 - row.linear.constant
        );
    }
    text += "Binaries\n";
    for column in (0..model.columns.len()).filter(|&column| model.columns[column].binary) {
        text += &format!(" {}\n", name(column));
    }
    text + "End\n"
}
