//! The products whose logs are known: how each is recognised, and the settings that it implies.
//!
//! `docs/logs.md` has a row for each.

use super::names::{
    Role::{self, Duration, End, Event, Id, Start, Time},
    simplified,
};

pub struct Product {
    pub name: &'static str,
    /// Columns that its logs have, between spaces. `a|b` is either.
    signature: &'static str,
    /// The columns of each role, where no setting names others.
    pub roles: &'static [(Role, &'static str)],
    /// Conditions that viewings meet, each with what the other rows are.
    pub filters: &'static [(&'static str, &'static str)],
    /// Columns of rates, each with its unit. They have 0 where the rate is unknown.
    pub rates: &'static [(&'static str, &'static str)],
    /// The column that names each row's time zone.
    pub zone_column: Option<&'static str>,
    /// Whether times that name no zone are UTC.
    pub is_utc: bool,
    pub are_hits: bool,
    /// Whether every stop is logged, so that a viewing without one is still running.
    pub logs_every_stop: bool,
    /// Whether requests arrive as in the file, as they did before the product was known.
    pub keeps_order: bool,
}

const PLAIN: Product = Product {
    name: "",
    signature: "",
    roles: &[],
    filters: &[],
    rates: &[],
    zone_column: None,
    is_utc: false,
    are_hits: false,
    logs_every_stop: false,
    keeps_order: false,
};

const NOT_LISTENER: &str = "not a listener";
const OTHER_EVENT: &str = "event other than play, pause or stop";
const IMPOSSIBLE_DURATION: &str = "impossible duration, a known fault of the server";

/// The reader of access logs tells these three by the shape of a line.
pub static WEB_SERVER: Product =
    Product { name: "nginx or Apache", roles: &[(Time, "time")], are_hits: true, ..PLAIN };
pub static ICECAST: Product = Product {
    name: "Icecast",
    roles: &[(End, "time"), (Duration, "seconds")],
    filters: &[
        ("method=GET", NOT_LISTENER),
        ("status~^2", NOT_LISTENER),
        (r"path!~^/(admin(/|$)|\?|$)", NOT_LISTENER),
        (
            r"path!~(?i)^[^?]*\.(xsl|xml|json|html?|php|css|js|txt|png|jpe?g|gif|ico|svg|webp|woff2?|ttf|m3u8?|pls|xspf|asx|vclt)(\?|$)",
            NOT_LISTENER,
        ),
        (r"seconds!~^\d{10}", IMPOSSIBLE_DURATION),
    ],
    ..PLAIN
};
pub static RTMP: Product = Product {
    name: "nginx-rtmp",
    roles: &[(End, "time"), (Duration, "seconds")],
    filters: &[("method~PLAY", "RTMP session that played nothing")],
    ..PLAIN
};

static BY_COLUMNS: [Product; 13] = [
    Product {
        name: "Wowza",
        signature: "date time x-event c-client-id",
        roles: &[
            (Id, "c-client-id"),
            (Time, "date,time"),
            (Event, "x-event"),
            (Duration, "x-duration"),
        ],
        filters: &[
            ("x-event~^(play|unpause|pause|stop|destroy|disconnect)$", OTHER_EVENT),
            ("c-client-id!=", "event of no client"),
        ],
        zone_column: Some("tz"),
        logs_every_stop: true,
        ..PLAIN
    },
    Product {
        name: "SHOUTcast",
        signature: "c-ip date time x-duration avgbandwidth|avg-bandwidth",
        roles: &[(End, "date,time"), (Duration, "x-duration")],
        rates: &[("avgbandwidth", "bit/s")],
        ..PLAIN
    },
    Product {
        name: "CloudFront",
        signature: "date time x-edge-location cs-uri-stem",
        roles: &[(Time, "date,time")],
        is_utc: true,
        are_hits: true,
        ..PLAIN
    },
    Product {
        name: "IIS or another W3C web server",
        signature: "date time c-ip cs-uri-stem|cs-uri sc-status",
        roles: &[(Time, "date,time")],
        is_utc: true,
        are_hits: true,
        ..PLAIN
    },
    Product {
        name: "Cloudflare",
        signature: "ClientIP ClientRequestURI|ClientRequestPath EdgeStartTimestamp",
        roles: &[(Time, "EdgeStartTimestamp")],
        are_hits: true,
        ..PLAIN
    },
    Product {
        name: "Tautulli",
        signature: "started stopped paused_counter|rating_key|bandwidth",
        roles: &[(Start, "started"), (End, "stopped")],
        rates: &[("bandwidth", "kbit/s"), ("bitrate", "kbit/s"), ("stream_bitrate", "kbit/s")],
        keeps_order: true,
        ..PLAIN
    },
    Product {
        name: "Jellyfin",
        signature: "DateCreated PlayDuration ItemId|ItemName",
        roles: &[(Start, "DateCreated"), (Duration, "PlayDuration")],
        filters: &[("PlayDuration!~^-", IMPOSSIBLE_DURATION)],
        ..PLAIN
    },
    Product {
        name: "Mux",
        signature: "view_id view_start view_end",
        roles: &[(Id, "view_id"), (Start, "view_start"), (End, "view_end")],
        rates: &[("weighted_average_bitrate", "bit/s")],
        is_utc: true,
        ..PLAIN
    },
    Product {
        name: "Spotify",
        signature: "endTime|ts msPlayed",
        roles: &[(End, "endTime"), (End, "ts"), (Duration, "msPlayed")],
        is_utc: true,
        ..PLAIN
    },
    Product {
        name: "edX",
        signature: "username event_type event time session|event_source",
        roles: &[(Id, "username,session"), (Time, "time"), (Event, "event_type")],
        filters: &[("event_type~^(play|pause|stop)_video$", OTHER_EVENT)],
        is_utc: true,
        ..PLAIN
    },
    Product {
        name: "xAPI",
        signature: "verb.id object.id timestamp",
        roles: &[
            (
                Id,
                "context.extensions.https://w3id.org/xapi/video/extensions/session-id,actor.account.name,actor.mbox,object.id",
            ),
            (Time, "timestamp"),
            (Event, "verb.id"),
        ],
        filters: &[("verb.id~/(played|paused|terminated)$", OTHER_EVENT)],
        ..PLAIN
    },
    Product {
        name: "Zoom or Teams",
        signature: "JoinTime LeaveTime",
        roles: &[(Start, "Join Time"), (End, "Leave Time")],
        ..PLAIN
    },
    Product {
        name: "Teams",
        signature: "FullName UserAction Timestamp",
        roles: &[(Id, "Full Name"), (Time, "Timestamp"), (Event, "User Action")],
        logs_every_stop: true,
        ..PLAIN
    },
];

/// The product whose logs have these columns.
pub fn recognise(names: &[&str]) -> Option<&'static Product> {
    let names: Vec<_> = names.iter().map(|name| simplified(name)).collect();
    let is_there = |either: &str| either.split('|').any(|name| names.contains(&simplified(name)));
    BY_COLUMNS.iter().find(|product| product.signature.split(' ').all(is_there))
}

impl Product {
    /// The columns of its ids and events, which some rows of a JSON log lack.
    pub fn columns(&self) -> impl Iterator<Item = &'static str> {
        let sparse = self.roles.iter().filter(|(role, _)| matches!(role, Id | Event));
        sparse.flat_map(|(_, list)| list.split(','))
    }
}
