//! What the name of an event means.

use super::{names::simplified, products::Product};
use crate::ReadOptions;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Play,
    Pause,
    Stop,
    /// Such as a heartbeat: it only shows that the viewer was still there.
    Other,
}

/// The names that the user gave, or else the product. They take the place of the usual ones for their action.
pub struct EventNames(Vec<(String, Action)>);

impl EventNames {
    pub fn new(options: &ReadOptions, product: Option<&Product>) -> Self {
        let lists = [
            (options.play.as_deref().or(product.and_then(|product| product.plays)), Action::Play),
            (options.pause.as_deref(), Action::Pause),
            (options.stop.as_deref().or(product.and_then(|product| product.stops)), Action::Stop),
        ];
        let mut given = Vec::new();
        for (list, action) in lists {
            given.extend(
                list.iter()
                    .flat_map(|list| list.split(','))
                    .map(|name| (name.trim().trim_end_matches(':').to_lowercase(), action)),
            );
        }
        Self(given)
    }

    pub fn action(&self, event: &str) -> Action {
        // A verb of xAPI is a URL.
        let last_part = if event.contains("://") {
            event.rsplit(['/', '#']).next().unwrap_or(event)
        } else {
            event
        };
        let is_named = |name: &str| {
            [event, last_part].iter().any(|text| text.trim_end_matches(':').to_lowercase() == name)
        };
        match self.0.iter().find(|(name, _)| is_named(name)) {
            Some(&(_, action)) => action,
            None => Some(usual(last_part))
                .filter(|usual| self.0.iter().all(|(_, action)| action != usual))
                .unwrap_or(Action::Other),
        }
    }
}

fn usual(event: &str) -> Action {
    let name = simplified(event);
    let things = ["video", "playback", "media", "player", "stream", "session"];
    let verb =
        things.iter().find_map(|thing| name.strip_prefix(thing).or(name.strip_suffix(thing)));
    match verb.unwrap_or(&name) {
        "play" | "played" | "playing" | "start" | "started" | "begin" | "began" | "resume"
        | "resumed" | "unpause" | "unpaused" | "seek" | "seeked" | "join" | "joined"
        | "joinedbefore" => Action::Play,
        "pause" | "paused" => Action::Pause,
        "stop" | "stopped" | "end" | "ended" | "finish" | "finished" | "complete" | "completed"
        | "close" | "closed" | "exit" | "exited" | "quit" | "leave" | "left" | "terminate"
        | "terminated" | "destroy" | "disconnect" | "disconnected" => Action::Stop,
        _ => Action::Other,
    }
}
