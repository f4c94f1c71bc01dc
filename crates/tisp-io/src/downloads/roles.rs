//! Finds the parts of a request among the columns of a sample: by name where the values agree, and
//! otherwise by the values alone.

use super::{
    log::LARGEST_USUAL_PAGE_BYTES,
    request::method_and_url,
    target::Content,
    timing::{Timing, seconds_in},
};
use crate::{
    ReadOptions,
    table::{Header, Origin, Survey, Surveyed, VIEWER_SYNONYMS, products::Product},
    values::{Shape, first_address},
};

// The usual names of each part, in lower case without punctuation, and best first. A nested key is
// also known by its last part.
const URL: &str = "csuristem csuri clientrequesturi clientrequestpath requesturi requesturl requestpath \
                   reqpath uri url path request";
const QUERY: &str = "csuriquery querystring querystr query args";
const METHOD: &str = "csmethod clientrequestmethod requestmethod reqmethod httpmethod method";
const STATUS: &str = "scstatus edgeresponsestatus downstreamstatus statuscode httpstatus responsestatus \
                      responsecode status";
const SESSION: &str = "cmcdsid sid sessionid session viewingid viewid playbackid";
const ADDRESS: &str = "cip clientip cliip clienthost clientaddress clientaddr remoteaddr remoteaddress \
                       remoteip ipaddress ipaddr ip address";
const AGENT: &str = "csuseragent cuseragent clientrequestuseragent httpuseragent requestuseragent useragent ua agent";
const BYTES: &str = "bytes bodybytessent bytessent scbytes edgeresponsebytes downstreamcontentsize \
                     responsebodysize responsesize size";
const MEDIA_TYPE: &str =
    "sccontenttype edgeresponsecontenttype senthttpcontenttype rspcontenttype contenttype";
/// A name with one of these in it is of the viewer's address as a proxy passes it on.
const FORWARDED: [&str; 5] = ["forwarded", "xff", "realip", "connectingip", "trueclient"];
/// A name with one of these in it is of something else than the viewer's request.
const OTHER_PARTY: [&str; 10] = [
    "refer",
    "upstream",
    "origin",
    "server",
    "backend",
    "target",
    "local",
    "location",
    "host",
    "requestaddr",
];

/// The names of the columns that hold each part of a request.
#[derive(Default)]
pub struct RequestRoles {
    pub(super) url: Option<String>,
    pub(super) query: Option<String>,
    pub(super) method: Option<String>,
    pub(super) status: Option<String>,
    pub(super) session: Option<String>,
    pub(super) address: Option<String>,
    pub(super) forwarded: Option<String>,
    pub(super) agent: Option<String>,
    /// What names a viewer where there is no address, such as a user's name.
    pub(super) account: Option<String>,
    pub(super) bytes: Option<String>,
    pub(super) media_type: Option<String>,
    /// The columns of CMCD's headers.
    pub(super) cmcd: Vec<String>,
    pub timing: Timing,
    /// Whether each row is a listener's whole connection, however short, as in Icecast's log.
    pub are_connections: bool,
}

impl RequestRoles {
    pub fn find(
        survey: &Survey<'_>,
        header: &Header,
        product: Option<&Product>,
        options: &ReadOptions,
    ) -> Self {
        let name = |column: Option<&Surveyed<'_>>| column.map(|column| column.name.to_owned());
        let address = find_address(survey);
        let is_cmcd = |column: &&Surveyed<'_>| column.parsed.key.contains("cmcd");
        let mut roles = Self {
            url: name(
                named(survey, URL, &[Shape::Url])
                    .or_else(|| url_by_value(survey))
                    .or_else(|| named(survey, URL, &[Shape::Other])),
            ),
            query: name(named(survey, QUERY, &[])),
            method: name(
                named(survey, METHOD, &[Shape::Method])
                    .or_else(|| survey.shaped(Shape::Method).next()),
            ),
            status: name(
                named(survey, STATUS, &[Shape::Whole, Shape::Fraction])
                    .or_else(|| status_by_value(survey)),
            ),
            session: name(named(survey, SESSION, &[])),
            address: name(address),
            forwarded: name(address.and_then(|address| find_forwarded(survey, address))),
            agent: name(
                named(survey, AGENT, &[]).or_else(|| survey.shaped(Shape::Agent).find(is_viewers)),
            ),
            account: name(named(survey, VIEWER_SYNONYMS, &[]).or_else(|| named(survey, "id", &[]))),
            bytes: name(
                named(survey, BYTES, &[Shape::Whole, Shape::Fraction])
                    .or_else(|| bytes_by_value(survey)),
            ),
            media_type: name(named(survey, MEDIA_TYPE, &[])),
            cmcd: survey.columns.iter().filter(is_cmcd).map(|column| column.name.into()).collect(),
            ..Self::default()
        };
        roles.timing = Timing::find(survey, &roles, header, product, options);
        roles.are_connections =
            header.origin == Origin::Lines && !options.hits && roles.timing.is_like_icecast;
        roles
    }

    pub fn url(&self) -> Option<&str> {
        self.url.as_deref()
    }

    pub fn bytes(&self) -> Option<&str> {
        self.bytes.as_deref()
    }

    /// Whether the table has all that a log of downloads needs.
    pub fn are_complete(&self) -> bool {
        (self.url.is_some() || self.media_type.is_some() && self.status.is_some())
            && (self.address.is_some() || self.session.is_some())
            && !self.timing.stamp.is_empty()
    }

    /// Whether it can be little else than a web server's.
    pub fn is_web_server(&self) -> bool {
        self.are_complete() && (self.status.is_some() || self.method.is_some())
    }

    /// The share of the bytes, or else of the rows, that are media by name or by size.
    pub fn media_share(&self, survey: &Survey<'_>) -> f64 {
        let (mut media, mut all) = (0.0, 0.0);
        for row in 0..survey.numbers.len() {
            let (content, bytes) =
                (self.content(survey, row), cell(survey, &self.bytes, row).parse().unwrap_or(1));
            all += bytes as f64;
            if content.is_media()
                || (content == Content::Unknown && bytes > LARGEST_USUAL_PAGE_BYTES / 4)
            {
                media += bytes as f64;
            }
        }
        media / f64::max(all, 1.0)
    }

    /// The time that each row took, where that is known.
    pub fn seconds_taken(&self, survey: &Survey<'_>) -> Vec<f64> {
        let Some((name, unit)) = &self.timing.taken else { return Vec::new() };
        let cells = survey.column(name).into_iter().flat_map(Surveyed::filled);
        cells.filter_map(|cell| seconds_in(cell, *unit)).collect()
    }

    pub(super) fn content(&self, survey: &Survey<'_>, row: usize) -> Content {
        match self.url {
            Some(_) => Content::of_url(method_and_url(cell(survey, &self.url, row)).1),
            None => Content::of_type(cell(survey, &self.media_type, row)),
        }
    }
}

/// The cell in the column called `name`, or nothing if there is none.
pub(super) fn cell<'a>(survey: &Survey<'a>, name: &Option<String>, row: usize) -> &'a str {
    name.as_deref().and_then(|name| survey.column(name)).map_or("", |column| column.cell(row))
}

/// The column with the best of `names` whose values, if it has any, have one of `shapes`. With no
/// shapes, any values will do. Nested objects never do.
pub(super) fn named<'s, 'a>(
    survey: &'s Survey<'a>,
    names: &str,
    shapes: &[Shape],
) -> Option<&'s Surveyed<'a>> {
    let agrees = |column: &&Surveyed<'_>| {
        let is_object = column.filled().next().is_some_and(|cell| cell.starts_with('{'));
        !is_object
            && column.shape().is_none_or(|shape| shapes.is_empty() || shapes.contains(&shape))
    };
    let by = |key: &dyn for<'c> Fn(&'c Surveyed<'_>) -> &'c str| {
        names.split_whitespace().find_map(|name| {
            survey.columns.iter().filter(|column| key(column) == name).find(agrees)
        })
    };
    by(&|column| &column.parsed.key)
        .or_else(|| by(&|column| if is_viewers(&column) { &column.parsed.last_key } else { "" }))
}

fn is_viewers(column: &&Surveyed<'_>) -> bool {
    !OTHER_PARTY.iter().any(|word| column.parsed.key.contains(word))
}

/// Whether its name says nothing: it is a number, or that of a field after a pattern.
pub(super) fn is_unnamed(column: &Surveyed<'_>) -> bool {
    let number = column.name.strip_prefix("extra").unwrap_or(column.name);
    number.parse::<u32>().is_ok()
}

/// A referrer is a URL too, so the column with the most media in it counts.
fn url_by_value<'s, 'a>(survey: &'s Survey<'a>) -> Option<&'s Surveyed<'a>> {
    let media = |column: &&Surveyed<'_>| {
        let is_media = |cell: &&str| Content::of_url(method_and_url(cell).1).is_media();
        (column.filled().filter(is_media).count(), column.filled().count())
    };
    survey.shaped(Shape::Url).filter(is_viewers).max_by_key(media)
}

fn status_by_value<'s, 'a>(survey: &'s Survey<'a>) -> Option<&'s Surveyed<'a>> {
    let is_status = |cell: &str| {
        matches!(
            cell.parse(),
            Ok(0 | 100..=103 | 200..=208 | 300..=308 | 400..=499 | 500..=530_u16)
        )
    };
    let has_successes =
        |column: &&Surveyed<'_>| column.filled().any(|cell| matches!(cell, "200" | "206"));
    survey
        .shaped(Shape::Whole)
        .filter(is_viewers)
        .filter(has_successes)
        .find(|column| column.mostly(is_status))
}

/// Of all the numbers in a log of media, the bytes sent are the largest that vary.
fn bytes_by_value<'s, 'a>(survey: &'s Survey<'a>) -> Option<&'s Surveyed<'a>> {
    let may_be_bytes = |column: &&Surveyed<'_>| {
        let is_named = ["bytes", "size"].iter().any(|word| column.parsed.key.contains(word));
        let is_received =
            ["req", "received", "csbytes"].iter().any(|word| column.parsed.key.contains(word));
        let is_larger_than_ports =
            || column.filled().any(|cell| cell.len() > 5) && column.distinct_values() > 1;
        let is_other = ["id", "time", "duration", "count"]
            .iter()
            .any(|word| column.parsed.key.ends_with(word));
        !is_received
            && (is_named || (!is_other && column.parsed.unit.is_none() && is_larger_than_ports()))
    };
    let total = |column: &&Surveyed<'_>| {
        column.filled().filter_map(|cell| cell.parse::<u32>().ok()).map(u64::from).sum::<u64>()
    };
    survey.shaped(Shape::Whole).filter(is_viewers).filter(may_be_bytes).max_by_key(total)
}

fn find_address<'s, 'a>(survey: &'s Survey<'a>) -> Option<&'s Surveyed<'a>> {
    // A log may have hashes or host names in place of addresses, so the name alone is enough.
    named(survey, ADDRESS, &[]).or_else(|| {
        let addresses = survey.shaped(Shape::Address).filter(is_viewers);
        addresses
            .max_by_key(|column| (column.is_usually_filled(), distinct_addresses(column, column)))
    })
}

fn find_forwarded<'s, 'a>(
    survey: &'s Survey<'a>,
    client: &Surveyed<'_>,
) -> Option<&'s Surveyed<'a>> {
    let others = || survey.columns.iter().filter(|column| column.name != client.name);
    let is_named = |column: &&Surveyed<'_>| {
        FORWARDED.iter().any(|word| column.parsed.key.contains(word))
            && matches!(column.shape(), None | Some(Shape::Address))
    };
    // The address of a server or an upstream one varies less than the clients' do, or has a port.
    let is_shown = |column: &&Surveyed<'_>| {
        let has_ports = column.mostly(|cell| cell.parse::<std::net::SocketAddr>().is_ok());
        column.shape() == Some(Shape::Address)
            && is_viewers(column)
            && !has_ports
            && distinct_addresses(column, column) > distinct_addresses(client, column)
    };
    let with_values = others().filter(is_named).find(|column| column.shape().is_some());
    with_values.or_else(|| others().find(is_shown)).or_else(|| others().find(is_named))
}

/// How many different addresses `column` has in the rows where `filled` has one.
fn distinct_addresses(column: &Surveyed<'_>, filled: &Surveyed<'_>) -> usize {
    let rows = (0..column.rows()).filter(|&row| first_address(filled.cell(row)).is_some());
    rows.map(|row| first_address(column.cell(row))).collect::<rustc_hash::FxHashSet<_>>().len()
}
