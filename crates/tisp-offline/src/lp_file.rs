//! The pooled problem as an integer program in the CPLEX LP format.

use std::{
    fmt::Display,
    io::{self, Write},
};

use tisp_core::{format_fixed, gcd};

use crate::{Problem, model::Model, rows::tighten};

/// Some solvers refuse long lines.
const TERMS_PER_LINE: usize = 6;

/// Solvers take a variable within a millionth of 1 as whole, which frees that share of its demand.
/// From this many units in one demand, a few such requests can free a unit.
const FINE_DEMAND_UNITS: u64 = 100_000;

/// Whether a solver that computes in floats can tell an overload from a fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DemandPrecision {
    /// It can.
    Coarse,
    /// The least overload may lie within its tolerances.
    Fine,
}

/// Writes `problem` for another solver. Variable `x7` is 1 if the request at place 7, counted from
/// 0, is accepted. Pinned capacity is written as pooled, whose optimum bounds it from above.
/// Values count `10^-value_places` of the unit that the objective is written in.
pub fn write_lp(
    problem: Problem<'_>,
    value_places: u32,
    mut out: impl Write,
) -> io::Result<DemandPrecision> {
    let whole = Model::of(problem);
    let all: Vec<_> = (0..whole.request_count() as u32).collect();
    let model = tighten(&whole, &all, &whole.capacities);
    let contested = model.requests().filter(|&at| !model.runs_of(at).is_empty());
    let contested_demands = contested.map(|at| model.demands[at]);
    let unit = contested_demands.clone().fold(0, gcd).max(1);
    let is_fine = contested_demands.max().is_some_and(|most| most / unit >= FINE_DEMAND_UNITS);

    let Problem { capacity, objective, .. } = problem;
    writeln!(out, "\\ Interval selection by {objective} at pooled capacity {}", capacity.units())?;
    if unit > 1 {
        writeln!(out, "\\ A load counts {unit} of those units")?;
    }
    // The format needs a variable and a constraint even where the trace gives none.
    write!(out, "Maximize\n value: 0 load0")?;
    let value = |request: usize| format_fixed(model.values[request].into(), value_places);
    write_terms(&mut out, model.requests().map(|at| format!("+ {} x{at}", value(at))))?;
    write_constraints(&mut out, &model, unit)?;
    writeln!(out, "Bounds")?;
    for (row, capacity) in model.capacities.iter().enumerate() {
        writeln!(out, " load{} <= {}", row + 1, capacity / unit)?;
    }
    write!(out, "Binary")?;
    write_terms(&mut out, model.requests().map(|request| format!("x{request}")))?;
    writeln!(out, "\nEnd")?;
    Ok(if is_fine { DemandPrecision::Fine } else { DemandPrecision::Coarse })
}

/// Each constraint gives the load at one point as the load at the point before plus what starts and
/// less what ends between them, so the file grows with the trace and not with its depth.
fn write_constraints(out: &mut impl Write, model: &Model, unit: u64) -> io::Result<()> {
    let mut changes = Vec::with_capacity(2 * model.runs().len());
    for request in model.requests() {
        for run in model.runs_of(request) {
            changes.extend([(run.start, request as u32, '+'), (run.end, request as u32, '-')]);
        }
    }
    changes.sort_unstable();
    let mut changes = changes.into_iter().peekable();

    writeln!(out, "\nSubject To\n point0: load0 = 0")?;
    for row in 0..model.row_count() {
        write!(out, " point{0}: load{row} - load{0}", row + 1)?;
        let in_row = std::iter::from_fn(|| changes.next_if(|&(at, ..)| at as usize == row));
        let term = |(_, request, sign)| {
            format!("{sign} {} x{request}", model.demands[request as usize] / unit)
        };
        write_terms(out, in_row.map(term))?;
        writeln!(out, " = 0")?;
    }
    Ok(())
}

fn write_terms(out: &mut impl Write, terms: impl Iterator<Item = impl Display>) -> io::Result<()> {
    for (index, term) in terms.enumerate() {
        let separator = if index % TERMS_PER_LINE == 0 { "\n  " } else { " " };
        write!(out, "{separator}{term}")?;
    }
    Ok(())
}
