//! The products whose logs are known: how each is recognised, and the settings that it implies.
//!
//! `docs/logs.md` has a row for each.

use super::names::{
    Role::{self, Duration, End, Event, Id, Start, Time, Title, Zone},
    simplified,
};
use crate::NumberUnit;

pub struct Product {
    pub name: &'static str,
    /// Columns that its logs have, between spaces. `a|b` is either. With none, its format names it.
    signature: &'static str,
    /// The columns of each role, where no setting names others. One that ends in `?` counts only
    /// if every row has it.
    pub roles: &'static [(Role, &'static str)],
    /// Conditions that viewings meet, each with what the other rows are.
    pub filters: &'static [(&'static str, &'static str)],
    /// Columns of rates, each with its unit. They have 0 where the rate is unknown.
    pub rates: &'static [(&'static str, &'static str)],
    /// What the numbers in its column of durations count.
    pub length_unit: NumberUnit,
    /// The events that start and stop a viewing, if they have unusual names.
    pub plays: Option<&'static str>,
    pub stops: Option<&'static str>,
    /// Whether rows with no id are viewings of their own.
    pub lacks_some_ids: bool,
    /// Whether times that name no zone are UTC.
    pub is_utc: bool,
    /// Whether its rows are requests to a web server.
    pub are_downloads: bool,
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
    length_unit: NumberUnit::S,
    plays: None,
    stops: None,
    lacks_some_ids: false,
    is_utc: false,
    are_downloads: false,
    logs_every_stop: false,
    keeps_order: false,
};

pub const WEB_SERVER: &str = "nginx or Apache";
pub const ICECAST: &str = "Icecast";
const OTHER_EVENT: &str = "event other than play, pause or stop";
pub const IMPOSSIBLE_DURATION: &str = "impossible duration, a known fault of the server";

const DOWNLOADS: Product = Product { are_downloads: true, ..PLAIN };

static PRODUCTS: &[Product] = &[
    Product { name: WEB_SERVER, ..DOWNLOADS },
    Product { name: ICECAST, ..DOWNLOADS },
    Product { name: "HAProxy", ..DOWNLOADS },
    Product { name: "Amazon S3", ..DOWNLOADS },
    Product {
        name: "an AWS load balancer",
        roles: &[(Time, "start_time"), (End, "time")],
        ..DOWNLOADS
    },
    Product {
        name: "nginx-rtmp",
        roles: &[(End, "time"), (Duration, "seconds")],
        filters: &[("method~PLAY", "RTMP session that played nothing")],
        ..PLAIN
    },
    Product {
        name: "MediaMTX",
        roles: &[(Id, "protocol,id"), (Time, "date,time"), (Event, "event")],
        filters: &[("event~^(reading|closed|destroyed)$", OTHER_EVENT)],
        plays: Some("reading"),
        stops: Some("closed,destroyed"),
        logs_every_stop: true,
        ..PLAIN
    },
    Product {
        name: "FlexLM",
        roles: &[(Id, "feature,user"), (Time, "time"), (Event, "event")],
        filters: &[("event~^(OUT|IN)$", OTHER_EVENT)],
        plays: Some("OUT"),
        stops: Some("IN"),
        logs_every_stop: true,
        ..PLAIN
    },
    Product {
        name: "Wowza",
        signature: "date time x-event c-client-id",
        roles: &[
            (Id, "c-client-id"),
            (Time, "date,time"),
            (Zone, "tz"),
            (Event, "x-event"),
            (Duration, "x-duration"),
        ],
        filters: &[
            ("x-event~^(play|unpause|pause|stop|destroy|disconnect)$", OTHER_EVENT),
            ("c-client-id!=", "event of no client"),
        ],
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
        roles: &[(Time, "date,time"), (Duration, "time-taken")],
        is_utc: true,
        ..DOWNLOADS
    },
    Product {
        name: "IIS or another W3C web server",
        signature: "date time c-ip cs-uri-stem|cs-uri sc-status",
        roles: &[(Time, "date,time"), (Duration, "time-taken")],
        length_unit: NumberUnit::Ms,
        is_utc: true,
        ..DOWNLOADS
    },
    Product {
        name: "Cloudflare",
        signature: "ClientIP ClientRequestURI|ClientRequestPath EdgeStartTimestamp",
        roles: &[(Time, "EdgeStartTimestamp"), (End, "EdgeEndTimestamp")],
        filters: &[("ClientRequestSource~^(eyeball)?$", "request of Cloudflare's own")],
        ..DOWNLOADS
    },
    Product {
        name: "Traefik",
        signature: "ClientHost RequestPath DownstreamStatus StartUTC|StartLocal",
        roles: &[(Time, "StartUTC"), (Time, "StartLocal"), (Duration, "Duration")],
        length_unit: NumberUnit::Ns,
        ..DOWNLOADS
    },
    Product {
        name: "Fastly",
        signature: "time_elapsed client_ip url",
        roles: &[(Duration, "time_elapsed")],
        length_unit: NumberUnit::Us,
        ..DOWNLOADS
    },
    Product {
        name: "Caddy",
        signature: "ts request.uri request.remote_ip|request.remote_addr",
        roles: &[(Time, "ts"), (Duration, "duration")],
        ..DOWNLOADS
    },
    Product {
        name: "Tautulli",
        signature: "started stopped paused_counter|rating_key|bandwidth",
        roles: &[(Start, "started"), (End, "stopped")],
        rates: &[("bandwidth", "kbit/s"), ("bitrate", "kbit/s"), ("stream_bitrate", "kbit/s")],
        lacks_some_ids: true,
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
        roles: &[(Id, "username,session"), (Time, "time"), (Event, "event_type"), (Title, "event")],
        filters: &[("event_type~^((play|pause|stop)_video|page_close)$", OTHER_EVENT)],
        stops: Some("stop_video,page_close"),
        is_utc: true,
        ..PLAIN
    },
    Product {
        name: "xAPI",
        signature: "verb.id object.id timestamp",
        roles: &[
            (
                Id,
                "context.extensions.https://w3id.org/xapi/video/extensions/session-id?,actor.account.name,actor.mbox,actor.mbox_sha1sum,actor.openid,object.id",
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
        filters: &[("Join Time!=--", "registered, and absent")],
        ..PLAIN
    },
    Product {
        name: "Teams",
        signature: "FullName UserAction Timestamp",
        roles: &[(Id, "Full Name"), (Time, "Timestamp"), (Event, "User Action")],
        logs_every_stop: true,
        ..PLAIN
    },
    Product {
        name: "Panopto",
        signature: "SessionId DateTime StartPosition SecondsViewed",
        roles: &[(Start, "DateTime"), (Duration, "SecondsViewed")],
        keeps_order: true,
        ..PLAIN
    },
    Product {
        name: "Jellystat",
        signature: "PlaybackDuration ActivityDateInserted",
        roles: &[(End, "ActivityDateInserted"), (Duration, "PlaybackDuration")],
        ..PLAIN
    },
    Product {
        name: "Bitmovin",
        signature: "impressionId time played",
        roles: &[(Id, "impressionId"), (End, "time"), (Duration, "played")],
        rates: &[("videoBitrate", "bit/s")],
        length_unit: NumberUnit::Ms,
        ..PLAIN
    },
    Product {
        name: "Asterisk",
        signature: "calldate duration linkedid|uniqueid",
        roles: &[(Id, "linkedid"), (Id, "uniqueid"), (Start, "calldate"), (Duration, "duration")],
        ..PLAIN
    },
];

/// The product that a format of lines names.
pub fn named(name: &str) -> &'static Product {
    PRODUCTS.iter().find(|product| product.name == name).expect("each format's product is listed")
}

/// The product whose logs have these columns.
pub fn recognise(names: &[&str]) -> Option<&'static Product> {
    let names: Vec<_> = names.iter().map(|name| simplified(name)).collect();
    let is_there = |either: &str| either.split('|').any(|name| names.contains(&simplified(name)));
    PRODUCTS
        .iter()
        .find(|product| !product.signature.is_empty() && product.signature.split(' ').all(is_there))
}

impl Product {
    /// The columns of its ids and events, which some rows of a JSON log lack.
    pub fn sparse_columns(&self) -> impl Iterator<Item = &'static str> {
        let sparse = self.roles.iter().filter(|(role, _)| matches!(role, Id | Event));
        sparse.flat_map(|(_, list)| list.split(',')).map(|name| name.trim_end_matches('?'))
    }
}
