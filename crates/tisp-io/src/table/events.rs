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
/// No player has more kinds of event.
const MAX_WORDS: usize = 100;

struct Event {
    time: Decimal,
    place: Place,
    row_number: u64,
    viewer: usize,
    action: Action,
    /// Absent in a log without such columns.
    extras: Option<Box<Extras>>,
}

#[derive(Default, PartialEq)]
struct Extras {
    weight: Option<Decimal>,
    demand: Option<Decimal>,
    resource: Option<String>,
    blank_column: Option<String>,
    /// Sent since the viewing began.
    bytes: Option<u64>,
    /// When the viewing that this event stops began, if the event says.
    since: Option<Decimal>,
    /// A hash of what is being played.
    title: Option<u128>,
}

impl Event {
    fn extra<T>(&self, pick: impl Fn(&Extras) -> Option<T>) -> Option<T> {
        self.extras.as_deref().and_then(pick)
    }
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

    fn first_start(&self) -> Option<Decimal> {
        self.spans.iter().find(|(start, end)| start < end).map(|&(start, _)| start)
    }
}

/// The events of a log, kept until all are known, since it may be in any order.
#[derive(Default)]
pub struct EventLog {
    /// Absent before the first event.
    names: Option<EventNames>,
    events: Vec<Event>,
    viewers: FxHashMap<String, usize>,
    /// The words that were met, each with its meaning.
    words: Vec<(String, Action)>,
    /// Whether a viewing without a stop is still running.
    logs_every_stop: bool,
    is_chronological: bool,
}

impl EventLog {
    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    pub fn push(
        &mut self,
        id: Id<'_>,
        values: &mut Values<'_, '_>,
        options: &ReadOptions,
    ) -> Result<()> {
        limits::check_trace(self.events.len() + 1)?;
        let (cells, columns, time) = (values.cells, values.columns, values.point(Role::Time)?);
        let word = cells.get(Role::Event).unwrap_or_default();
        let action = self
            .names
            .get_or_insert_with(|| EventNames::new(options, columns.product))
            .action(word);
        let extras =
            Some(read_extras(time, word, values)?).filter(|extras| *extras != Extras::default());
        if self.words.len() < MAX_WORDS && self.words.iter().all(|(known, _)| known != word) {
            self.words.push((word.into(), action));
        }
        self.logs_every_stop = columns.product.is_some_and(|product| product.logs_every_stop);
        self.is_chronological = columns.is_chronological;
        let next_viewer = self.viewers.len();
        let viewer = *self.viewers.entry(id.to_string()).or_insert(next_viewer);
        let (place, row_number) = (cells.place, cells.number);
        self.events.push(Event {
            time,
            place,
            row_number,
            viewer,
            action,
            extras: extras.map(Box::new),
        });
        Ok(())
    }

    /// Passes on the viewings, by first start.
    pub fn replay(mut self, are_times_of_day: bool, sink: &mut Collector) -> Result<()> {
        if are_times_of_day && self.is_chronological {
            self.count_midnights();
        }
        let rises = self.events.windows(2).filter(|pair| pair[0].time < pair[1].time).count();
        let falls = self.events.windows(2).filter(|pair| pair[0].time > pair[1].time).count();
        if falls > rises {
            // In a log that runs newest first, so do the events of one instant.
            self.events.reverse();
        }
        self.events.sort_by_key(|event| event.time);
        let mut viewings = self.viewings(sink);
        self.end_unstopped(&mut viewings, sink);
        self.check_words(viewings.is_empty(), sink)?;
        viewings.sort_by_cached_key(Viewing::first_start);
        sink.reading.order = "by first start".into();
        self.pass_on(&viewings, sink)
    }

    /// In a log with no dates that is written as things happen, a time that goes back is tomorrow's.
    fn count_midnights(&mut self) {
        const DAY_SECONDS: i64 = 86_400;
        let (mut days, mut previous_seconds) = (0, 0.0);
        for event in &mut self.events {
            // The clocks go back by an hour in autumn.
            days += i64::from(event.time.to_f64() < previous_seconds - 3600.0);
            previous_seconds = event.time.to_f64();
            event.time = event.time.checked_add((days * DAY_SECONDS).into()).unwrap_or(event.time);
        }
    }

    /// By viewer, whether a second play begins a second viewing, as a second licence does. In a player
    /// it is a seek. It can be told where the log has no words for pauses and seeks, and the viewer has
    /// a stop for every play.
    fn plays_add_up(&self) -> Vec<bool> {
        let words_for =
            |action| self.words.iter().filter(|&&(_, meaning)| meaning == action).count();
        let is_plain = words_for(Action::Play) == 1
            && words_for(Action::Pause) == 0
            && words_for(Action::Stop) == 1;
        let mut plays_less_stops = vec![0_i64; self.viewers.len()];
        for event in &self.events {
            plays_less_stops[event.viewer] +=
                i64::from(event.action == Action::Play) - i64::from(event.action == Action::Stop);
        }
        plays_less_stops.into_iter().map(|balance| is_plain && balance == 0).collect()
    }

    fn viewings(&self, sink: &mut Collector) -> Vec<Viewing<'_>> {
        let mut viewings: Vec<Viewing<'_>> = Vec::new();
        // By viewer, the places of the viewings that have not stopped. Events are of the last.
        let mut open = vec![Vec::<usize>::new(); self.viewers.len()];
        let (mut has_played, plays_add_up) = (vec![false; self.viewers.len()], self.plays_add_up());
        for event @ &Event { time, viewer, action, .. } in &self.events {
            let open = &mut open[viewer];
            let title = event.extra(|extras| extras.title);
            let is_of_another = |&place: &usize| {
                title.is_some() && viewings[place].first.extra(|extras| extras.title) != title
            };
            if open.last().is_some_and(is_of_another) {
                if action != Action::Play {
                    continue;
                }
                open.pop();
            }
            // A viewing that began before the log did.
            let since = event.extra(|extras| extras.since).filter(|_| !has_played[viewer]);
            if (action == Action::Play || since.is_some())
                && (open.is_empty() || plays_add_up[viewer])
            {
                open.push(viewings.len());
                has_played[viewer] = true;
                viewings.push(Viewing {
                    first: event,
                    last_seen: time,
                    bytes: 0,
                    playing_since: since,
                    spans: Vec::new(),
                });
            }
            let mut viewing = open.last().map(|&place| &mut viewings[place]);
            if let Some(viewing) = &mut viewing {
                viewing.last_seen = time;
                viewing.bytes = viewing.bytes.max(event.extra(|extras| extras.bytes).unwrap_or(0));
            }
            match (action, viewing) {
                (Action::Other, _) => sink.reading.count_skip("unknown event"),
                // A server logs the end of the stream, and then that of its connection.
                (_, None) if self.logs_every_stop && has_played[viewer] => {}
                (_, None) => sink.reading.count_skip("pause or stop before any play"),
                (Action::Play, Some(viewing)) => _ = viewing.playing_since.get_or_insert(time),
                (Action::Pause, Some(viewing)) => viewing.pause(time),
                (Action::Stop, Some(viewing)) => {
                    viewing.pause(time);
                    open.pop();
                }
            }
        }
        viewings
    }

    fn end_unstopped(&self, viewings: &mut [Viewing<'_>], sink: &mut Collector) {
        for viewing in viewings.iter_mut().filter(|viewing| viewing.playing_since.is_some()) {
            if let Some(last) = self.events.last().filter(|_| self.logs_every_stop) {
                viewing.pause(last.time);
                sink.reading.count_merges("viewings never stopped, ended with the log", 1);
                sink.reading.warn(
                    "some viewings never stop, and were taken to last to the end of the log; if later \
                     files have their stops, name those too",
                );
            } else {
                viewing.pause(viewing.last_seen);
                sink.reading.count_merges("viewings never stopped, ended at their last event", 1);
                sink.reading.warn(message!(
                    "some viewings never stop, and were ended at their last event; if the log has their stops, check ",
                    setting("id")
                ));
            }
        }
    }

    /// Names the words that were not understood.
    fn check_words(&self, has_no_viewing: bool, sink: &mut Collector) -> Result<()> {
        let unknown = self.words.iter().filter(|&&(_, action)| action == Action::Other);
        let names = unknown
            .take(MAX_NAMED_UNKNOWN)
            .map(|(word, _)| quoted(word))
            .collect::<Vec<_>>()
            .join(", ");
        let advice = message!(
            "name any that count with ",
            setting("play"),
            ", ",
            setting("pause"),
            " or ",
            setting("stop")
        );
        if !names.is_empty() {
            if has_no_viewing {
                return Err(Fault::file(message!("no event starts playing; of {names}, ", advice)));
            }
            sink.reading.warn(message!("events called {names} were skipped; ", advice));
        }
        Ok(())
    }

    fn pass_on(&self, viewings: &[Viewing<'_>], sink: &mut Collector) -> Result<()> {
        // By viewer, the name and the viewings so far.
        let mut viewers = vec![("", 0); self.viewers.len()];
        self.viewers.iter().for_each(|(name, &viewer)| viewers[viewer].0 = name);
        for viewing @ Viewing { first, spans, bytes, .. } in viewings {
            let (name, count) = &mut viewers[first.viewer];
            *count += u64::from(viewing.first_start().is_some());
            let given = first.extras.as_ref().map_or_else(Given::default, |extras| Given {
                weight: extras.weight,
                demand: extras.demand,
                resource: extras.resource.as_deref(),
                blank_column: extras.blank_column.as_deref(),
                ..Given::default()
            });
            let id = Id::Text(name).numbered(*count);
            let outcome =
                sink.push(&Row { id: Id::parse(&id), grouping: Grouping::Alone, spans, given });
            outcome.or_else(|fault| sink.fail_row(first.row_number, first.place, fault))?;
            sink.rates.add_bytes(Id::parse(&id), *bytes);
        }
        Ok(())
    }
}

fn read_extras(time: Decimal, word: &str, values: &mut Values<'_, '_>) -> Result<Extras> {
    let (Given { weight, demand, resource, blank_column, .. }, bytes) =
        (values.given()?, values.bytes()?);
    // Wowza also gives a duration when a publisher leaves, but logs `stop` only for a viewer.
    let length = if word == "stop" { values.length()? } else { None };
    let since = length
        .filter(|&length| length > Decimal::ZERO)
        .and_then(|length| time.checked_add(length.checked_mul((-1).into())?));
    let [resource, blank_column] = [resource, blank_column].map(|text| text.map(Into::into));
    let title = values.cells.get(Role::Title).and_then(title_in);
    Ok(Extras { weight, demand, resource, blank_column, bytes, since, title })
}

/// A hash of the `id` in a cell of JSON, which is how edX names a video.
fn title_in(cell: &str) -> Option<u128> {
    let details: serde_json::Value = serde_json::from_str(cell).ok()?;
    details["id"].as_str().filter(|id| !id.is_empty()).map(|id| Id::Text(id).key())
}
