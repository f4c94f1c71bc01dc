//! The Standard Workload Format of the Parallel Workloads Archive.

use tisp_core::{Id, TimeKind, TimeUnit};

use super::{Parser, check_column_flags, each_line};
use crate::{
    DecimalMark, Format,
    collect::{Collector, Given, Grouping, Row},
    error::{Fault, Place, Result},
    ids::SeenIds,
    input::Lines,
    table::{Role, Table},
    values::{Decimal, Numbers},
};

pub const FIELD_COUNT: usize = 18;

/// A field's position and name.
type Field = (usize, &'static str);
const SUBMIT: Field = (1, "submit time");
const WAIT: Field = (2, "wait time");
const RUN: Field = (3, "run time");
const PROCESSORS: Field = (4, "processors");
const REQUESTED_PROCESSORS: Field = (7, "requested processors");
const STATUS: Field = (10, "status");
const QUEUE: Field = (14, "queue");
const PARTITION: Field = (15, "partition");

pub struct Swf {
    numbers: Numbers,
    has_weights: bool,
    has_demands: bool,
    resource: Option<Field>,
    /// The latest job. Lines for its parts may still follow.
    job: Option<Job>,
    numbers_seen: SeenIds,
}

struct Job {
    place: Place,
    number: String,
    submit: Decimal,
    spans: Vec<(Decimal, Decimal)>,
    /// Whether `spans` are the parts between which it was preempted, and not its summary.
    has_parts: bool,
    processors: Option<Decimal>,
    resource: Option<String>,
}

impl Swf {
    pub fn new(sink: &mut Collector) -> Result<Self> {
        let options = &sink.options;
        let choices = [
            (Role::Weight, &[PROCESSORS.1][..]),
            (Role::Demand, &[PROCESSORS.1]),
            (Role::Resource, &[QUEUE.1, PARTITION.1]),
        ];
        check_column_flags(Format::Swf, options, &choices)?;
        let swf = Self {
            numbers: Numbers::new(Some(DecimalMark::Point)),
            has_weights: options.weight.as_deref() == Some(PROCESSORS.1),
            has_demands: options.demand.as_deref() == Some(PROCESSORS.1),
            resource: [QUEUE, PARTITION]
                .into_iter()
                .find(|field| options.resource.as_deref() == Some(field.1)),
            job: None,
            numbers_seen: SeenIds::default(),
        };
        let columns = [
            (Role::Id, Some("job number")),
            (Role::Start, Some("submit time + wait time")),
            (Role::Duration, Some(RUN.1)),
            (Role::Arrival, Some(SUBMIT.1)),
            (Role::Weight, swf.has_weights.then_some(PROCESSORS.1)),
            (Role::Demand, swf.has_demands.then_some(PROCESSORS.1)),
            (Role::Resource, swf.resource.map(|field| field.1)),
        ];
        sink.reading.columns = columns
            .into_iter()
            .filter_map(|(role, name)| Some((role.name(), name?.into())))
            .collect();
        sink.reading.time_unit = "seconds".into();
        sink.set_time_unit(TimeUnit { kind: TimeKind::Seconds, places: 0 });
        Ok(swf)
    }

    fn line(&mut self, place: Place, fields: &[&str], sink: &mut Collector) -> Result<()> {
        let Some(job) = self.read_job(place, fields)? else {
            sink.reading.count_skip("no run time");
            return Ok(());
        };
        let is_continued = |held: &&mut Job| job.has_parts && held.number == job.number;
        if let Some(held) = self.job.as_mut().filter(is_continued) {
            if !std::mem::replace(&mut held.has_parts, true) {
                held.spans.clear();
                sink.reading
                    .count_merges("summaries of preempted jobs, replaced by their parts", 1);
            }
            held.spans.extend(job.spans);
            held.processors = held.processors.max(job.processors);
            return Ok(());
        }
        let position = (!sink.is_stream()).then_some(sink.row_count as usize);
        let is_seen = self.numbers_seen.first_position(Id::parse(&job.number), position).is_some();
        if is_seen && job.has_parts {
            return Err(Fault::file(
                "this part of a job is apart from its other lines; sort the lines by job number",
            ));
        }
        self.pass_on(sink)?;
        self.job = Some(job);
        Ok(())
    }

    /// The job, or the part of one, on a line. `None` if it never ran.
    fn read_job(&mut self, place: Place, fields: &[&str]) -> Result<Option<Job>> {
        if fields.len() != FIELD_COUNT {
            let message =
                format!("a job has {FIELD_COUNT} fields, and this line has {}", fields.len());
            return Err(Fault::row("wrong number of fields", message));
        }
        let mut number = |(index, name): Field| {
            self.numbers.parse(fields[index]).map_err(|fault| fault.in_column(name))
        };
        let (mut submit, wait, run) = (number(SUBMIT)?, number(WAIT)?, number(RUN)?);
        let is_part = matches!(fields[STATUS.0], "2" | "3" | "4");
        let continued = self.job.as_ref().filter(|job| is_part && job.number == fields[0]);
        if let Some(job) = continued.filter(|_| submit < Decimal::ZERO) {
            // A part with no submit time waits from the end of the one before.
            submit = job.spans.last().filter(|_| job.has_parts).map_or(job.submit, |span| span.1);
        }
        if run <= Decimal::ZERO {
            return Ok(None);
        }
        let span = running_span(submit, wait, run)?;
        let processors = match self.has_weights || self.has_demands {
            true if number(PROCESSORS)? > Decimal::ZERO => Some(number(PROCESSORS)?),
            true => Some(number(REQUESTED_PROCESSORS)?),
            false => None,
        };
        Ok(Some(Job {
            place,
            number: fields[0].into(),
            submit,
            spans: vec![span],
            has_parts: is_part,
            processors,
            resource: self.resource.map(|(index, _)| fields[index].into()),
        }))
    }

    /// Gives the latest job to the collector, now that no more of its parts can follow.
    fn pass_on(&mut self, sink: &mut Collector) -> Result<()> {
        let Some(job) = self.job.take() else { return Ok(()) };
        let given = Given {
            arrival: Some(job.submit),
            weight: job.processors.filter(|_| self.has_weights),
            demand: job.processors.filter(|_| self.has_demands),
            resource: job.resource.as_deref(),
            predicted: None,
            blank_column: None,
        };
        let outcome = sink.push(&Row {
            id: Id::parse(&job.number),
            grouping: Grouping::Alone,
            spans: &job.spans,
            given,
        });
        sink.tolerate(job.place, outcome)
    }
}

fn running_span(submit: Decimal, wait: Decimal, run: Decimal) -> Result<(Decimal, Decimal)> {
    // The format writes -1 for whatever is unknown.
    let wait = if wait == Decimal::from(-1) { Decimal::ZERO } else { wait };
    for (time, (_, name)) in [(submit, SUBMIT), (wait, WAIT)] {
        if time < Decimal::ZERO {
            return Err(Fault::row("out of range", format!("{time} is negative")).in_column(name));
        }
    }
    let span = submit.checked_add(wait).and_then(|start| Some((start, start.checked_add(run)?)));
    span.ok_or_else(|| Fault::row("out of range", "the job's end is out of range"))
}

impl Parser for Swf {
    fn parse(&mut self, lines: &mut Lines<'_>, _: &mut Table, sink: &mut Collector) -> Result<()> {
        each_line(lines, sink, |place, line, sink| {
            if line.starts_with([';', '#']) {
                return Ok(());
            }
            sink.row_count += 1;
            self.line(
                place,
                &line.split_whitespace().take(2 * FIELD_COUNT).collect::<Vec<_>>(),
                sink,
            )
        })
    }

    fn finish(&mut self, _: &mut Table, sink: &mut Collector) -> Result<()> {
        self.pass_on(sink)
    }
}
