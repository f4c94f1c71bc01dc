//! Turns play, pause and stop events into viewings.

use rustc_hash::FxHashMap;

use super::names::simplified;
use crate::{
    collect::{Collector, Given, Grouping, Row},
    error::{Fault, Place, Result, quoted},
    ids::Id,
    limits,
    values::Decimal,
};

const MAX_NAMED_UNKNOWN: usize = 10;

#[derive(Clone, Copy)]
enum Action {
    Play,
    Pause,
    Stop,
    /// Such as a heartbeat: it only shows that the viewer was still there.
    Other,
}

impl Action {
    fn named(event: &str) -> Self {
        let name = simplified(event);
        let prefixes = ["video", "playback", "media", "player", "stream", "session"];
        match prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(&name) {
            "play" | "played" | "playing" | "start" | "started" | "begin" | "resume"
            | "resumed" | "unpause" | "seek" | "seeked" => Self::Play,
            "pause" | "paused" => Self::Pause,
            "stop" | "stopped" | "end" | "ended" | "finish" | "finished" | "complete"
            | "completed" | "close" | "closed" | "exit" | "quit" => Self::Stop,
            _ => Self::Other,
        }
    }
}

struct Event {
    time: Decimal,
    place: Place,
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
}

struct Viewing<'a> {
    /// The event that began it, which gives its weight, demand and resource.
    first: &'a Event,
    last_seen: Decimal,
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
#[derive(Default)]
pub struct EventLog {
    events: Vec<Event>,
    viewers: FxHashMap<String, usize>,
    unknown_names: Vec<String>,
}

impl EventLog {
    pub fn push(
        &mut self,
        place: Place,
        id: Id<'_>,
        time: Decimal,
        event: &str,
        given: &Given<'_, Decimal, Decimal>,
    ) -> Result<()> {
        limits::check_trace(self.events.len() + 1)?;
        let action = Action::named(event);
        if let Action::Other = action
            && self.unknown_names.len() < MAX_NAMED_UNKNOWN
            && !self.unknown_names.contains(&quoted(event))
        {
            self.unknown_names.push(quoted(event));
        }
        let next_viewer = self.viewers.len();
        let viewer = *self.viewers.entry(id.to_string()).or_insert(next_viewer);
        let Given { weight, demand, resource, blank_column, .. } = *given;
        let has_extras = weight.or(demand).is_some() || resource.or(blank_column).is_some();
        let extras = has_extras.then(|| {
            let [resource, blank_column] =
                [resource, blank_column].map(|text| text.map(Into::into));
            Box::new(Extras { weight, demand, resource, blank_column })
        });
        self.events.push(Event { time, place, viewer, action, extras });
        Ok(())
    }

    /// Passes on the viewings, by first start.
    pub fn replay(mut self, sink: &mut Collector) -> Result<()> {
        let rises = self.events.windows(2).filter(|pair| pair[0].time < pair[1].time).count();
        let falls = self.events.windows(2).filter(|pair| pair[0].time > pair[1].time).count();
        if falls > rises {
            // In a log that runs newest first, so do the events of one instant.
            self.events.reverse();
        }
        self.events.sort_by_key(|event| event.time);
        let mut viewings = self.viewings(sink);
        if !self.unknown_names.is_empty() {
            let names = self.unknown_names.join(", ");
            let advice = "rename any that means play, pause, seek or stop";
            if viewings.is_empty() {
                return Err(Fault::file(format!("no event starts playing; of {names}, {advice}")));
            }
            sink.reading.warn(format!("events called {names} were skipped; {advice}"));
        }
        viewings.sort_by_key(|viewing| {
            viewing.spans.iter().find(|(start, end)| start < end).map(|&(start, _)| start)
        });
        sink.reading.order = "by first start".into();

        let mut viewers = vec![("", 0); self.viewers.len()];
        self.viewers.iter().for_each(|(name, &viewer)| viewers[viewer].0 = name);
        for Viewing { first, spans, .. } in &viewings {
            let (name, count) = &mut viewers[first.viewer];
            *count += u64::from(spans.iter().any(|(start, end)| start < end));
            let given = first.extras.as_ref().map_or_else(Given::default, |extras| Given {
                arrival: None,
                weight: extras.weight,
                demand: extras.demand,
                resource: extras.resource.as_deref(),
                blank_column: extras.blank_column.as_deref(),
            });
            let id = Id::Text(name).numbered(*count);
            let outcome =
                sink.push(&Row { id: Id::parse(&id), grouping: Grouping::Alone, spans, given });
            sink.tolerate(first.place, outcome)?;
        }
        Ok(())
    }

    fn viewings(&self, sink: &mut Collector) -> Vec<Viewing<'_>> {
        let mut viewings: Vec<Viewing<'_>> = Vec::new();
        let mut current: Vec<Option<usize>> = vec![None; self.viewers.len()];
        for event @ &Event { time, viewer, action, .. } in &self.events {
            if let (Action::Play, None) = (action, current[viewer]) {
                current[viewer] = Some(viewings.len());
                viewings.push(Viewing {
                    first: event,
                    last_seen: time,
                    playing_since: None,
                    spans: Vec::new(),
                });
            }
            let mut viewing = current[viewer].map(|index| &mut viewings[index]);
            if let Some(viewing) = &mut viewing {
                viewing.last_seen = time;
            }
            match (action, viewing) {
                (Action::Other, _) => sink.reading.count_skip("unknown event"),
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
            viewing.pause(viewing.last_seen);
            sink.reading.count_merges("viewings never stopped, ended at their last event", 1);
            sink.reading.warn(
                "some viewings never stop, and were ended at their last event; if the log has \
                 their stops, check ‹id›",
            );
        }
        viewings
    }
}
