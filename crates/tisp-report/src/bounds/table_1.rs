//! The paper's Table 1, in the paper's layout, with what was measured in each cell.

use super::{BoundsCell, BoundsReport, BoundsRow};
use crate::text;

const PROBLEMS: [&str; 3] = ["ISP", "2-ISP", "t-ISP"];

/// A row of the paper's table, and the saved cells that fill it.
struct InputClass {
    name: &'static str,
    /// The `inputs` of the cells that give the upper bound and the measurement.
    inputs: &'static str,
    /// Those of the cells that give the lower bound.
    lower_inputs: &'static str,
    /// What narrows the class for the upper bound and the measurement.
    upper_condition: &'static str,
}

const CLASSES: [InputClass; 4] = [
    InputClass::whole("general"),
    InputClass::whole("two lengths"),
    InputClass::whole("unit length"),
    InputClass {
        name: "depth s",
        inputs: "depth 2",
        lower_inputs: "depth s",
        upper_condition: " at s = 2",
    },
];

impl InputClass {
    const fn whole(name: &'static str) -> Self {
        Self { name, inputs: name, lower_inputs: name, upper_condition: "" }
    }
}

impl BoundsReport {
    pub(crate) const TABLE_1_HEADER: [&str; 5] =
        ["inputs", "ratio", PROBLEMS[0], PROBLEMS[1], PROBLEMS[2]];
    pub(crate) const TABLE_1_NOTE: &str = "upper and lower are the paper's bounds, with where it \
        proves them; — is none.\nforced is the highest ratio that the cell's adversaries force on \
        the selector: exact, or a 95% interval.";

    /// The lines of the table, class by class. Each begins with the name of its class.
    pub(crate) fn table_1(&self) -> impl Iterator<Item = Vec<Vec<String>>> {
        CLASSES.iter().map(|class| self.lines_of(class))
    }

    /// The table for a terminal, where a class is named once and set apart from the next.
    pub(super) fn table_1_text(&self) -> String {
        let mut classes: Vec<_> = self.table_1().collect();
        classes.iter_mut().flat_map(|lines| &mut lines[1..]).for_each(|line| line[0].clear());
        let lines = classes.join(&Vec::new());
        text::table(&Self::TABLE_1_HEADER, Self::TABLE_1_HEADER.len(), lines)
    }

    fn lines_of(&self, class: &InputClass) -> Vec<Vec<String>> {
        let line = |label: &str, entries: [Option<String>; 3]| -> Vec<String> {
            let entries = entries.map(Option::unwrap_or_default);
            [class.name.into(), label.into()].into_iter().chain(entries).collect()
        };
        let cells = self.cells_of(class.inputs);
        let upper = cells.map(|cell| {
            let bound = format!("{}{}", cell?.upper.as_ref()?, class.upper_condition);
            Some(with_source(&bound, &cell?.upper_source))
        });
        let lower = (self.cells_of(class.lower_inputs))
            .map(|cell| Some(with_source(&cell?.lower, &cell?.lower_source)));
        let or_dash = |bound: Option<String>| bound.or(Some("—".into()));
        let mut lines = vec![line("upper", upper.map(or_dash)), line("lower", lower.map(or_dash))];
        let selectors = cells.iter().flatten().map(|cell| cell.selectors.len()).max();
        for selector in 0..selectors.unwrap_or(0) {
            let worst = cells.map(|cell| self.worst_row(cell?, cell?.selectors.get(selector)?));
            let forced = |row: &BoundsRow| format!("{} on {}", row.ratio_range, row.selector);
            lines.push(line("forced", worst.map(|row| row.map(forced))));
            lines.push(line("with", worst.map(|row| Some(row?.sizes() + class.upper_condition))));
        }
        lines
    }

    fn cells_of(&self, inputs: &str) -> [Option<&BoundsCell>; 3] {
        PROBLEMS.map(|problem| {
            self.cells.iter().find(|cell| cell.inputs == inputs && cell.problem == problem)
        })
    }

    fn worst_row(&self, cell: &BoundsCell, selector: &str) -> Option<&BoundsRow> {
        let size = |row: &BoundsRow| row.ratio.unwrap_or(f64::INFINITY);
        let rows = cell.adversaries.iter().filter_map(|adversary| self.row(adversary, selector));
        rows.max_by(|a, b| size(a).total_cmp(&size(b)))
    }
}

fn with_source(bound: &str, source: &str) -> String {
    if source.is_empty() { bound.into() } else { format!("{bound} [{source}]") }
}
