//! The columns of one header, by role.

use tisp_core::{Message, message, setting};

use super::{
    Header, Origin,
    filter::Filter,
    names::{Role, column_named, is_personal, simplified},
    products::Product,
    search::RoleSearch,
    understanding::Understanding,
};
use crate::{
    NumberUnit, ReadOptions, Reading,
    downloads::RequestColumns,
    error::{Fault, FaultKind, Result, quoted},
};

const MAX_LISTED_COLUMNS: usize = 40;

/// The source of one role's values.
#[derive(Default)]
pub struct Column {
    /// Empty if the role is not played. Several are joined into one value.
    pub indices: Vec<usize>,
    pub name: String,
    /// What a plain number in it counts.
    pub unit: Option<NumberUnit>,
    /// Whether a number that has the size of a Unix time is one, in the unit that its size shows.
    pub is_unix: bool,
    /// Whether its dates are UTC, whatever `timezone` says.
    pub is_utc: bool,
    /// Whether its values are addresses or user agents, and are replaced by numbers.
    pub is_personal: bool,
}

/// The columns of a table, by role.
#[derive(Default)]
pub struct Columns {
    by_role: [Column; Role::ALL.len()],
    /// The roles that are played.
    played: Vec<Role>,
    pub ignored: Vec<(usize, String)>,
    pub product: Option<&'static Product>,
    pub filters: Vec<Filter>,
    /// Present if the rows are requests to a web server.
    pub requests: Option<RequestColumns>,
    /// The column of URLs in rows that are taken for viewings.
    pub watched_urls: Option<usize>,
    /// The unit of the demands, if the product's column of rates holds them.
    pub rate_unit: Option<&'static str>,
    /// Whether the order of the rows says nothing about that of the requests.
    pub sorts_by_start: bool,
    /// Whether a program wrote the rows as things happened.
    pub is_chronological: bool,
    /// Whether nothing but its name says that a column joins rows.
    pub is_id_guessed: bool,
    /// Whether the starts are from a column whose name does not say that it holds starts.
    pub is_start_guessed: bool,
    /// Whether nothing but their values says that two columns hold the starts and the ends.
    pub is_span_guessed: bool,
    /// Whether `timezone` is given, and so can tell what the abbreviation of a zone means.
    pub has_timezone: bool,
    pub holds_personal_data: bool,
}

impl std::ops::Index<Role> for Columns {
    type Output = Column;

    fn index(&self, role: Role) -> &Column {
        &self.by_role[role as usize]
    }
}

impl Columns {
    /// Gives roles to the columns of `header`: as the settings say, and otherwise as `understanding`
    /// and their names do.
    pub(super) fn new(
        header: &Header,
        understanding: &Understanding,
        options: &ReadOptions,
    ) -> Result<Self> {
        let names = names_with_absent(header, understanding.product, options)?;
        let of = |names: &[&str]| Self::of_names(names, header, understanding, options);
        let outcome = match &header.origin {
            // Nested keys get roles by their names only where the object's own do not make a row.
            Origin::Json { nested }
                if understanding.product.is_none() && understanding.requests.is_none() =>
            {
                let mut outermost = names.clone();
                outermost[nested.clone()].fill("");
                of(&outermost).or_else(|_| of(&names))
            }
            _ => of(&names),
        };
        outcome.map_err(|fault| match fault.kind() {
            FaultKind::Usage => fault,
            _ => Fault::file(message!(
                &fault,
                ". The columns are ",
                listed(&header.names, &understanding.spare)
            )),
        })
    }

    pub(super) fn of_names(
        names: &[&str],
        header: &Header,
        understanding: &Understanding,
        options: &ReadOptions,
    ) -> Result<Self> {
        let product = understanding.product;
        let mut search = RoleSearch::new(names, options, understanding).map_err(Fault::file)?;
        let filters = Filter::all(names, options, product)?;
        let requests = match &understanding.requests {
            Some(roles) => {
                let viewer = search.run_on_downloads(roles).map_err(Fault::file)?;
                Some(RequestColumns::new(roles, names, viewer, &filters, options)?)
            }
            None => search.run(options).map(|()| None).map_err(Fault::file)?,
        };
        let is_server_log = requests.is_some() || product.is_some();
        let holds_personal = |name: &str| {
            is_personal(name, is_server_log)
                || understanding.personal.iter().any(|known| known == name)
        };
        let column = |role| {
            let indices = search.indices(role);
            Column {
                indices: indices.to_vec(),
                name: indices.iter().map(|&index| names[index]).collect::<Vec<_>>().join(", "),
                unit: search.unit(role, options),
                is_unix: is_server_log,
                is_utc: search.is_utc(role),
                is_personal: indices.iter().any(|&index| holds_personal(names[index])),
            }
        };
        let mut columns = Self {
            by_role: Role::ALL.map(column),
            played: Role::ALL.into_iter().filter(|&role| search.has(role)).collect(),
            product,
            filters,
            requests,
            watched_urls: understanding
                .watched_urls
                .as_ref()
                .and_then(|url| names.iter().position(|name| name == url)),
            is_chronological: header.origin == Origin::Lines,
            is_start_guessed: search.is_start_guessed,
            is_span_guessed: search.is_span_guessed,
            has_timezone: options.timezone.is_some(),
            holds_personal_data: names.iter().any(|name| holds_personal(name)),
            ..Self::default()
        };
        columns.note_ignored(names, understanding);
        columns.draw_conclusions(&search.implied, options);
        Ok(columns)
    }

    fn note_ignored(&mut self, names: &[&str], understanding: &Understanding) {
        let used = self.used_indices();
        let is_spare = |name: &str| understanding.spare.iter().any(|spare| spare == name);
        let is_ignored = |&(index, name): &(usize, &&str)| {
            !name.is_empty() && !used.contains(&index) && !is_spare(name)
        };
        self.ignored = names
            .iter()
            .enumerate()
            .filter(is_ignored)
            .map(|(index, &name)| (index, name.into()))
            .collect();
    }

    /// Sets what follows from the roles. `implied` are those that the product gave.
    fn draw_conclusions(&mut self, implied: &[Role], options: &ReadOptions) {
        let [id, demand] = [Role::Id, Role::Demand].map(|role| simplified(&self[role].name));
        let rates = self.product.map_or(&[][..], |product| product.rates);
        self.rate_unit =
            rates.iter().find(|(name, _)| simplified(name) == demand).map(|&(_, unit)| unit);
        let implies_times = implied.iter().any(|role| matches!(role, Role::Start | Role::End));
        self.sorts_by_start = self.requests.is_some()
            || (self.has(Role::End) && !self.has(Role::Start))
            || (implies_times && self.product.is_some_and(|product| !product.keeps_order));
        self.is_id_guessed = options.id.is_none()
            && !matches!(&*id, "" | "id")
            && !implied.contains(&Role::Id)
            && !self.has(Role::Supplement);
    }

    pub fn has(&self, role: Role) -> bool {
        !self[role].indices.is_empty()
    }

    /// The roles that are played, with their columns.
    pub fn iter(&self) -> impl Iterator<Item = (Role, &Column)> {
        self.played.iter().map(|&role| (role, &self[role]))
    }

    /// Every column that may be read, once.
    pub fn used_indices(&self) -> Vec<usize> {
        let mut used: Vec<_> =
            self.iter().flat_map(|(_, column)| &column.indices).copied().collect();
        used.extend(self.filters.iter().map(|filter| filter.index).chain(self.watched_urls));
        used.extend(self.requests.iter().flat_map(RequestColumns::indices));
        used.sort_unstable();
        used.dedup();
        used
    }

    /// For times of day, how to give them the dates in a column that no role uses.
    pub fn advice_on_date(&self) -> Option<Message> {
        let mut names = self.ignored.iter().map(|(_, name)| name.as_str());
        let date = quoted(names.find(|name| matches!(simplified(name).as_str(), "date" | "day"))?);
        Some(message!(
            "the times have no date, and column {date} is not used; a setting can join two columns, as in ",
            setting("start").to("DATE,START"),
            " ",
            setting("end").to("DATE,END")
        ))
    }

    pub fn report(&self, reading: &mut Reading) {
        self.product.inspect(|product| reading.note("product", product.name));
        for (role, column) in self.iter() {
            if reading.columns.iter().all(|(known, _)| *known != role.name()) {
                reading.note(role.name(), &column.name);
            }
        }
        self.filters.iter().for_each(|filter| reading.note("where", &filter.text));
        match &self.requests {
            Some(requests) => requests.report(reading),
            None => self.explain(reading),
        }
        reading.demand_unit = if self.has(Role::Bytes) { Some("bit/s") } else { self.rate_unit };
        reading.ignored_columns = self.ignored.iter().map(|(_, name)| name.clone()).collect();
    }

    /// Says in a sentence or two what a row is.
    fn explain(&self, reading: &mut Reading) {
        let name = |role| quoted(&self[role].name);
        let [start, end, duration, id] =
            [Role::Start, Role::End, Role::Duration, Role::Id].map(name);
        reading.explain(match (self.has(Role::Start), self.has(Role::End)) {
            _ if self.has(Role::Event) => format!(
                "Each row is an event, named in {} and timed by {}. A request lasts from a play to its stop, less pauses.",
                name(Role::Event),
                name(Role::Time)
            ),
            (true, true) => format!("Each row lasts from {start} to {end}."),
            (true, false) => format!("Each row starts at {start} and lasts for {duration}."),
            (false, _) => format!("Each row ends at {end} and has lasted for {duration}."),
        });
        reading.explain(match self.has(Role::Id) {
            true => format!("Rows with the same {id} belong together."),
            false => "Each row is one request.".into(),
        });
    }
}

/// The names in `header`. Where rows may lack columns, those that a condition or the product reads
/// come after them, and are empty.
pub fn names_with_absent<'a>(
    header: &'a Header,
    product: Option<&'static Product>,
    options: &'a ReadOptions,
) -> Result<Vec<&'a str>> {
    let mut names: Vec<_> = header.names.iter().map(String::as_str).collect();
    if header.origin != Origin::Table {
        let mut wanted = Filter::given_columns(options)?;
        product.into_iter().flat_map(Product::sparse_columns).for_each(|name| wanted.push(name));
        for name in wanted {
            if column_named(&names, name).is_err() && !names.contains(&name) {
                names.push(name);
            }
        }
    }
    Ok(names)
}

fn listed(names: &[String], spare: &[String]) -> String {
    let shown = names
        .iter()
        .filter(|name| !name.is_empty() && !spare.contains(name))
        .take(MAX_LISTED_COLUMNS);
    let mut listed: Vec<_> = shown.map(|name| quoted(name)).collect();
    listed.extend((names.len() > MAX_LISTED_COLUMNS).then(|| "...".into()));
    listed.join(", ")
}
