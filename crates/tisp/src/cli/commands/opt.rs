//! `tisp opt`.

use std::{io, path::PathBuf, time::Instant};

use anyhow::{Context as _, Result, ensure};
use tisp_core::Ids;
use tisp_io::{OutputFile, spreadsheet_safe};
use tisp_offline::{Optimum, Problem, Seat, check, solve, write_lp};
use tisp_report::{Body, Bracket, opt::OptReport};

use crate::cli::{
    Context,
    input::InputArgs,
    model::{EffortArgs, ModelArgs, saved_model},
    output::OutputArgs,
    progress,
};

const EXAMPLES: &str = "\
Examples:
  tisp opt viewings.csv --capacity 40 --schedule best.csv
  tisp opt --workload saturated:n=2000 --opt-time 10s --lp model.lp";

/// Find the offline optimum: exactly, or within a proven bracket
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    effort: EffortArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Write the best schedule found as CSV: each request's decision, and its channels if pinned
    #[arg(long, value_name = "FILE")]
    schedule: Option<PathBuf>,
    /// Write the pooled model as an LP file for another solver; x0 is the first request to arrive
    #[arg(long, value_name = "FILE")]
    lp: Option<PathBuf>,
    #[command(flatten, next_help_heading = None)]
    input: InputArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut outputs = self.output.open(self.input.path.as_deref())?;
        let schedule_file = outputs.create(self.schedule.as_deref())?;
        let lp_file = outputs.create(self.lp.as_deref())?;
        let input = self.input.load(context.seed)?;
        let conditions = self.model.conditions(&input.trace)?;
        let (capacity, objective) = (conditions.capacity, conditions.objective);
        let problem = Problem { requests: &input.trace.requests, capacity, objective };
        let places = conditions.units.value_places(objective);
        write_to(lp_file, |file| write_lp(problem, places, file))?;

        let spinner = progress::spinner("the optimum");
        let started = Instant::now();
        let optimum = solve(problem, self.effort.effort(), &[]);
        let solve_seconds = started.elapsed().as_secs_f64();
        let value = check(problem, &optimum.schedule, &optimum.seats)
            .context("a bug in tisp: the solver's schedule is not valid")?;
        ensure!(value == optimum.lower, "a bug in tisp: the solver misjudged its schedule");
        drop(spinner);

        write_to(schedule_file, |file| write_schedule(&optimum, &input.trace.ids, file))?;
        let report = OptReport {
            trace: input.summary(),
            model: saved_model(&conditions),
            optimum: Bracket::fixed(optimum.lower, optimum.upper, places),
            accepted: optimum.schedule.iter().filter(|&&accepted| accepted).count() as u64,
            solve_seconds,
        };
        outputs.emit(context, Body::Opt(report))
    }
}

fn write_to(
    file: Option<OutputFile>,
    write: impl FnOnce(&mut OutputFile) -> io::Result<()>,
) -> io::Result<()> {
    file.map_or(Ok(()), |mut file| write(&mut file).and_then(|()| file.commit()))
}

fn write_schedule(optimum: &Optimum, ids: &Ids, file: &mut OutputFile) -> io::Result<()> {
    let mut rows = csv::Writer::from_writer(file);
    let mut write_row = |row: [&str; 3]| {
        // The csv crate's own conversion would hide that a pipe was closed.
        rows.write_record(row).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    };
    write_row(["id", "decision", "channels"])?;
    let mut seats = optimum.seats.chunk_by(|a, b| a.request == b.request).peekable();
    for (request, &accepted) in optimum.schedule.iter().enumerate() {
        let held = seats.next_if(|held| held[0].request == request).unwrap_or_default();
        let channels = held.iter().map(channel_text).collect::<Vec<_>>().join(" ");
        let decision = if accepted { "accepted" } else { "declined" };
        write_row([&spreadsheet_safe(&ids.get(request)), decision, &channels])?;
    }
    rows.flush()
}

/// `3`, or `3..5` for three channels: a spreadsheet would read `3-5` as a date.
fn channel_text(Seat { channels, .. }: &Seat) -> String {
    let (first, last) = (channels.start, channels.end - 1);
    if first == last { first.to_string() } else { format!("{first}..{last}") }
}
