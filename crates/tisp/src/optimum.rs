//! The offline optimum.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::{Context as _, Result, ensure};
use tisp_core::Ids;
use tisp_io::{OutputFile, push_csv_row};
use tisp_offline::{DemandPrecision, Effort, Problem, Seat, check, solve, write_lp};
use tisp_report::{Body, Bracket, opt::OptReport};

use crate::{
    Error, Input, Report,
    context::{Context, context_methods},
    error::ignore_closed_pipe,
    model::{ModelSettings, model_methods, saved_model},
};

/// Finds the offline optimum: exactly, or within a proven bracket.
#[derive(Clone)]
#[must_use]
pub struct Optimum {
    input: Input,
    model: ModelSettings,
    effort: Effort,
    schedule_csv: Option<PathBuf>,
    lp_file: Option<PathBuf>,
    context: Context,
}

impl Optimum {
    /// The optimum of `input`, at capacity 1 and by count.
    pub fn new(input: impl Into<Input>) -> Self {
        Self {
            input: input.into(),
            model: ModelSettings::default(),
            effort: Effort::Default,
            schedule_csv: None,
            lp_file: None,
            context: Context::default(),
        }
    }

    model_methods!(with_capacity);

    /// Bounds the search by the clock. The default is a fixed amount of work, which gives the same
    /// answer everywhere.
    pub fn opt_time(self, time: Duration) -> Self {
        Self { effort: Effort::Time(time), ..self }
    }

    /// Writes the best schedule as CSV: each request's decision, and its channels if pinned.
    pub fn schedule(self, path: impl AsRef<Path>) -> Self {
        Self { schedule_csv: Some(path.as_ref().into()), ..self }
    }

    /// Writes the pooled model as an LP file for another solver.
    pub fn lp(self, path: impl AsRef<Path>) -> Self {
        Self { lp_file: Some(path.as_ref().into()), ..self }
    }

    context_methods!();

    /// Solves it.
    ///
    /// # Errors
    /// If the input or a setting cannot be used, a file cannot be written, or it is cancelled.
    pub fn run(&self) -> Result<Report, Error> {
        self.context.call(|| self.solve())
    }

    fn solve(&self) -> Result<Report> {
        let Context { seed, monitor, .. } = &self.context;
        let create = |path: &Option<PathBuf>| path.as_deref().map(OutputFile::create).transpose();
        let (schedule_file, lp_file) = (create(&self.schedule_csv)?, create(&self.lp_file)?);
        let input = self.input.load(*seed, monitor)?;
        let conditions = self.model.conditions(&input.data)?;
        let (capacity, objective) = (conditions.capacity, conditions.objective);
        let problem = Problem { requests: &input.data.requests, capacity, objective };
        let places = conditions.units.value_places(objective);
        write_to(lp_file, |file| {
            if write_lp(problem, places, &mut *file)? == DemandPrecision::Fine {
                monitor.warn(
                    "the demands have so many digits that a solver's tolerances may let it exceed \
                     the capacity; round them, or tighten its integrality and feasibility tolerances",
                );
            }
            Ok(())
        })?;

        let _solving = monitor.steps("the optimum", None);
        let started = Instant::now();
        let optimum = solve(problem, self.effort, &[], monitor);
        monitor.check()?;
        let solve_seconds = started.elapsed().as_secs_f64();
        let value = check(problem, &optimum.schedule, &optimum.seats)
            .context("a bug in tisp: the solver's schedule is not valid")?;
        ensure!(value == optimum.lower, "a bug in tisp: the solver misjudged its schedule");

        write_to(schedule_file, |file| write_schedule(&optimum, &input.data.ids, file))?;
        let report = OptReport {
            trace: input.summary(),
            model: saved_model(&conditions),
            optimum: Bracket::fixed(optimum.lower, optimum.upper, places),
            accepted: optimum.schedule.iter().filter(|&&accepted| accepted).count() as u64,
            solve_seconds,
        };
        Ok(Report { schedule: Some(optimum.schedule), ..self.context.report(Body::Opt(report)) })
    }
}

fn write_to(
    file: Option<OutputFile>,
    write: impl FnOnce(&mut OutputFile) -> io::Result<()>,
) -> Result<()> {
    ignore_closed_pipe(
        file.map_or(Ok(()), |mut file| write(&mut file).and_then(|()| file.commit())),
    )
}

fn write_schedule(
    optimum: &tisp_offline::Solution,
    ids: &Ids,
    file: &mut OutputFile,
) -> io::Result<()> {
    let mut write_row = |cells: [&str; 3]| {
        let mut row = String::new();
        push_csv_row(&mut row, &cells);
        file.write_all(row.as_bytes())
    };
    write_row(["id", "decision", "channels"])?;
    let mut seats = optimum.seats.chunk_by(|a, b| a.request == b.request).peekable();
    for (request, &accepted) in optimum.schedule.iter().enumerate() {
        let held = seats.next_if(|held| held[0].request == request).unwrap_or_default();
        let channels = held.iter().map(channel_text).collect::<Vec<_>>().join(" ");
        let decision = if accepted { "accepted" } else { "declined" };
        write_row([&ids.get(request), decision, &channels])?;
    }
    Ok(())
}

/// `3`, or `3..5` for three channels: a spreadsheet would read `3-5` as a date.
fn channel_text(Seat { channels, .. }: &Seat) -> String {
    let (first, last) = (channels.start, channels.end - 1);
    if first == last { first.to_string() } else { format!("{first}..{last}") }
}
