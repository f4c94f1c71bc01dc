//! What the rows of a log are, as a sample of them shows: viewings, events or downloads.

use super::{
    Columns, Header, Origin, Role,
    event_names::{Action, EventNames},
    products::{self, Product},
    sample::{Survey, Surveyed},
};
use crate::{
    ReadOptions,
    downloads::RequestRoles,
    values::{Decimal, Shape, Times},
};

/// Rows that usually last less are no viewings, if they are of media URLs.
const LONGEST_DOWNLOAD_SECONDS: f64 = 30.0;

/// With less media than this, a table that has lengths is one of viewings or of other requests.
const LEAST_MEDIA_SHARE: f64 = 0.2;

/// What holds for all the headers of a family. It knows columns by name.
#[derive(Default)]
pub struct Understanding {
    pub product: Option<&'static Product>,
    /// Present if the rows are requests to a web server.
    pub requests: Option<RequestRoles>,
    /// The column of URLs in rows that are taken for viewings, to notice if that was wrong.
    pub watched_urls: Option<String>,
    /// The columns of dates. If there are just two, and one is never later, it is first.
    pub dated: Vec<String>,
    pub are_dates_a_span: bool,
    /// A column of words such as play and stop.
    pub events: Option<String>,
    /// The columns of addresses and user agents.
    pub personal: Vec<String>,
    /// The columns that some rows leave empty.
    pub patchy: Vec<String>,
    /// A line has room for more fields than most logs write. These are the ones that none has.
    pub spare: Vec<String>,
}

impl Understanding {
    pub fn of(header: &Header, survey: &Survey<'_>, options: &ReadOptions) -> Self {
        let names_of = |fits: &dyn Fn(&Surveyed<'_>) -> bool| {
            let fitting = survey.columns.iter().filter(|column| fits(column));
            fitting.map(|column| column.name.to_owned()).collect::<Vec<_>>()
        };
        let mut understanding = Self {
            product: header.product.or_else(|| products::recognise(&survey.names())),
            dated: names_of(&|column| column.shape() == Some(Shape::Date)),
            events: names_of(&|column| holds_events(column, options)).into_iter().next(),
            personal: names_of(&|column| {
                matches!(column.shape(), Some(Shape::Address | Shape::Agent))
            }),
            patchy: names_of(&|column| !column.is_always_filled()),
            spare: names_of(&|column| header.origin == Origin::Lines && column.shape().is_none()),
            ..Self::default()
        };
        understanding.order_dates(survey, options);

        let requests = RequestRoles::find(survey, header, understanding.product, options);
        if understanding.are_downloads(header, survey, &requests, options) {
            if requests.are_connections && header.product.is_some() {
                understanding.product = Some(products::named(products::ICECAST));
            }
            understanding.requests = Some(requests);
        } else if requests.is_web_server()
            && understanding.product.is_none()
            && !names_lengths(options)
        {
            understanding.watched_urls = requests.url().map(Into::into);
        }
        understanding
    }

    fn order_dates(&mut self, survey: &Survey<'_>, options: &ReadOptions) {
        let [first, second] = &self.dated[..] else { return };
        let (Some(first), Some(second)) = (survey.column(first), survey.column(second)) else {
            return;
        };
        let lengths = lengths_between(first, second, survey, options);
        let (rises, falls) = (lengths.iter().any(|&l| l > 0.0), lengths.iter().any(|&l| l < 0.0));
        self.are_dates_a_span = !(rises && falls);
        if falls && !rises {
            self.dated.reverse();
        }
    }

    fn are_downloads(
        &self,
        header: &Header,
        survey: &Survey<'_>,
        requests: &RequestRoles,
        options: &ReadOptions,
    ) -> bool {
        // In a server's lines, settings that name a length say only which field is the time taken.
        let is_overruled = if header.origin == Origin::Lines {
            options.event.is_some()
        } else {
            names_lengths(options)
        };
        if options.hits || is_overruled {
            return options.hits;
        }
        if let Some(product) = self.product {
            return product.are_downloads;
        }
        if !requests.are_complete() {
            return false;
        }
        let Ok(spans) = Columns::of_names(&survey.names(), header, self, options) else {
            return true;
        };
        if spans.has(Role::Event) {
            return header.origin == Origin::Lines && requests.is_web_server();
        }
        if header.origin == Origin::Lines && requests.is_web_server() {
            return true;
        }
        // A table of viewings may have URLs too. A server's has a bare stamp, or else short rows.
        let is_servers = requests.is_web_server() && spans.is_start_guessed;
        requests.media_share(survey) > LEAST_MEDIA_SHARE
            && (is_servers || are_short(&spans, survey, requests, options))
    }
}

fn are_short(
    spans: &Columns,
    survey: &Survey<'_>,
    requests: &RequestRoles,
    options: &ReadOptions,
) -> bool {
    let mut lengths = match [Role::Start, Role::End].map(|role| survey.column(&spans[role].name)) {
        [Some(start), Some(end)] if spans.has(Role::Start) && spans.has(Role::End) => {
            lengths_between(start, end, survey, options)
        }
        _ => requests.seconds_taken(survey),
    };
    lengths.sort_by(f64::total_cmp);
    lengths.get(lengths.len() / 2).is_some_and(|&median| median < LONGEST_DOWNLOAD_SECONDS)
}

fn names_lengths(options: &ReadOptions) -> bool {
    options.end.is_some() || options.duration.is_some() || options.event.is_some()
}

/// The seconds from one column of times to another, in the rows where both can be read.
fn lengths_between(
    start: &Surveyed<'_>,
    end: &Surveyed<'_>,
    survey: &Survey<'_>,
    options: &ReadOptions,
) -> Vec<f64> {
    const ROWS_TO_READ: usize = 1000;
    let Ok(mut times) = Times::new(options) else { return Vec::new() };
    let mut seconds = |text: &str| {
        times.point(text, crate::values::unix_unit(text), false).ok().map(Decimal::to_f64)
    };
    let rows =
        (0..survey.numbers.len()).step_by(survey.numbers.len().div_ceil(ROWS_TO_READ).max(1));
    rows.filter_map(|row| Some(seconds(end.cell(row))? - seconds(start.cell(row))?)).collect()
}

/// Whether most of its values are words that start or stop a viewing, and some do start one.
fn holds_events(column: &Surveyed<'_>, options: &ReadOptions) -> bool {
    const VALUES_TO_READ: usize = 100;
    if column.shape() != Some(Shape::Other) {
        return false;
    }
    let names = EventNames::new(options, None);
    let actions: Vec<_> =
        column.filled().take(VALUES_TO_READ).map(|word| names.action(word)).collect();
    let unknown = actions.iter().filter(|&&action| action == Action::Other).count();
    actions.contains(&Action::Play) && 2 * unknown < actions.len()
}
