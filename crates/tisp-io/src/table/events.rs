//! Turns play, pause and stop events into viewings.

use rustc_hash::FxHashMap;
use tisp_core::{Id, message, setting};

use super::{
    Role,
    event_names::{Action, EventNames},
    row_values::Values,
};
use crate::{
    ReadOptions,
    collect::{Collector, Given, Grouping, Row},
    error::{Fault, Place, Result, quoted},
    limits,
    values::Decimal,
};

const MAX_NAMED_UNKNOWN: usize = 10;

struct Event {
    time: Decimal,
    place: Place,
    row_number: u64,
    viewer: usize,
    action: Action,
    /// Absent in a log without such columns.
    extras: Option<Box<Extras>>,
}

struct Extras {
    weight: Option<Decimal>,
    demand: Option<Decimal>,
    resource: Option<String>,
    blank_column: Option<String>,
    /// Sent since the viewing began.
    bytes: Option<u64>,
    /// When the viewing that this event stops began, if the event says.
    since: Option<Decimal>,
}

struct Viewing<'a> {
    /// The event that began it, which gives its weight, demand and resource.
    first: &'a Event,
    last_seen: Decimal,
    bytes: u64,
    playing_since: Option<Decimal>,
    spans: Vec<(Decimal, Decimal)>,
}

impl Viewing<'_> {
    /// Ends the period being played, if there is one.
    fn pause(&mut self, time: Decimal) {
        self.spans.extend(self.playing_since.take().map(|start| (start, time)));
    }
}

/// The events of a log, kept until all are known, since it may be in any order.
pub struct EventLog {
    names: EventNames,
    events: Vec<Event>,
    viewers: FxHashMap<String, usize>,
    unknown_names: Vec<String>,
}

impl EventLog {
    pub fn new(options: &ReadOptions) -> Self {
        let names = EventNames::new(options);
        Self { names, events: Vec::new(), viewers: FxHashMap::default(), unknown_names: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    pub fn push(&mut self, id: Id<'_>, values: &mut Values<'_, '_>) -> Result<()> {
        limits::check_trace(self.events.len() + 1)?;
        let (cells, time) = (values.cells, values.point(Role::Time)?);
        let (event, given, bytes) =
            (cells.get(Role::Event).unwrap_or_default(), values.given()?, values.bytes()?);
        // Wowza also gives a duration when a publisher leaves, but logs `stop` only for a viewer.
        let length = if event == "stop" { values.length()? } else { None };
        let since = length
            .filter(|&length| length > Decimal::ZERO)
            .and_then(|length| time.checked_add(length.checked_mul((-1).into())?));
        let action = self.names.action(event);
        if let Action::Other = action
            && self.unknown_names.len() < MAX_NAMED_UNKNOWN
            && !self.unknown_names.contains(&quoted(event))
        {
            self.unknown_names.push(quoted(event));
        }
        let next_viewer = self.viewers.len();
        let viewer = *self.viewers.entry(id.to_string()).or_insert(next_viewer);
        let Given { weight, demand, resource, blank_column, .. } = given;
        let has_extras = weight.or(demand).or(since).is_some()
            || resource.or(blank_column).is_some()
            || bytes.is_some();
        let extras = has_extras.then(|| {
            let [resource, blank_column] =
                [resource, blank_column].map(|text| text.map(Into::into));
            Box::new(Extras { weight, demand, resource, blank_column, bytes, since })
        });
        self.events.push(Event {
            time,
            place: cells.place,
            row_number: cells.number,
            viewer,
            action,
            extras,
        });
        Ok(())
    }

    /// Passes on the viewings, by first start.
    pub fn replay(mut self, logs_every_stop: bool, sink: &mut Collector) -> Result<()> {
        let rises = self.events.windows(2).filter(|pair| pair[0].time < pair[1].time).count();
        let falls = self.events.windows(2).filter(|pair| pair[0].time > pair[1].time).count();
        if falls > rises {
            // In a log that runs newest first, so do the events of one instant.
            self.events.reverse();
        }
        self.events.sort_by_key(|event| event.time);
        let mut viewings = self.viewings(logs_every_stop, sink);
        if !self.unknown_names.is_empty() {
            let names = self.unknown_names.join(", ");
            let advice = message!(
                "name any that count with ",
                setting("play"),
                ", ",
                setting("pause"),
                " or ",
                setting("stop")
            );
            if viewings.is_empty() {
                return Err(Fault::file(format!("no event starts playing; of {names}, {advice}")));
            }
            sink.reading.warn(format!("events called {names} were skipped; {advice}"));
        }
        viewings.sort_by_cached_key(|viewing| {
            viewing.spans.iter().find(|(start, end)| start < end).map(|&(start, _)| start)
        });
        sink.reading.order = "by first start".into();

        let mut viewers = vec![("", 0); self.viewers.len()];
        self.viewers.iter().for_each(|(name, &viewer)| viewers[viewer].0 = name);
        for Viewing { first, spans, bytes, .. } in &viewings {
            let (name, count) = &mut viewers[first.viewer];
            *count += u64::from(spans.iter().any(|(start, end)| start < end));
            let given = first.extras.as_ref().map_or_else(Given::default, |extras| Given {
                arrival: None,
                weight: extras.weight,
                demand: extras.demand,
                resource: extras.resource.as_deref(),
                predicted: None,
                blank_column: extras.blank_column.as_deref(),
            });
            let id = Id::Text(name).numbered(*count);
            let outcome =
                sink.push(&Row { id: Id::parse(&id), grouping: Grouping::Alone, spans, given });
            outcome.or_else(|fault| sink.fail_row(first.row_number, first.place, fault))?;
            sink.rates.add_bytes(Id::parse(&id), *bytes);
        }
        Ok(())
    }

    fn viewings(&self, logs_every_stop: bool, sink: &mut Collector) -> Vec<Viewing<'_>> {
        let mut viewings: Vec<Viewing<'_>> = Vec::new();
        let mut current: Vec<Option<usize>> = vec![None; self.viewers.len()];
        let mut has_played = vec![false; self.viewers.len()];
        for event @ &Event { time, viewer, action, .. } in &self.events {
            // A viewing that began before the log did.
            let since = event
                .extras
                .as_ref()
                .and_then(|extras| extras.since)
                .filter(|_| !has_played[viewer]);
            if current[viewer].is_none() && (action == Action::Play || since.is_some()) {
                (current[viewer], has_played[viewer]) = (Some(viewings.len()), true);
                viewings.push(Viewing {
                    first: event,
                    last_seen: time,
                    bytes: 0,
                    playing_since: since,
                    spans: Vec::new(),
                });
            }
            let mut viewing = current[viewer].map(|index| &mut viewings[index]);
            if let Some(viewing) = &mut viewing {
                viewing.last_seen = time;
                viewing.bytes = viewing
                    .bytes
                    .max(event.extras.as_ref().and_then(|extras| extras.bytes).unwrap_or(0));
            }
            match (action, viewing) {
                (Action::Other, _) => sink.reading.count_skip("unknown event"),
                // A server logs the end of the stream, and then that of its connection.
                (_, None) if logs_every_stop && has_played[viewer] => {}
                (_, None) => sink.reading.count_skip("pause or stop before any play"),
                (Action::Play, Some(viewing)) => _ = viewing.playing_since.get_or_insert(time),
                (Action::Pause, Some(viewing)) => viewing.pause(time),
                (Action::Stop, Some(viewing)) => {
                    viewing.pause(time);
                    current[viewer] = None;
                }
            }
        }
        for viewing in viewings.iter_mut().filter(|viewing| viewing.playing_since.is_some()) {
            if let Some(last) = self.events.last().filter(|_| logs_every_stop) {
                viewing.pause(last.time);
                sink.reading.count_merges("viewings never stopped, ended with the log", 1);
                sink.reading.warn("some viewings never stop, and were taken to last to the end of the log; if later files have their stops, name those too");
                continue;
            }
            viewing.pause(viewing.last_seen);
            sink.reading.count_merges("viewings never stopped, ended at their last event", 1);
            sink.reading.warn(message!(
                "some viewings never stop, and were ended at their last event; if the log has \
                 their stops, check ",
                setting("id")
            ));
        }
        viewings
    }
}
