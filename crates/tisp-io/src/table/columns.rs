//! The columns of a table: their roles, and what else follows from their names.

use std::sync::Arc;

use tisp_core::{message, setting};

use super::{
    filter::Filter,
    names::{Role, simplified},
    products::{self, Product},
    requests::{RequestColumns, is_personal},
    search::Search,
};
use crate::{
    NumberUnit, ReadOptions, Reading,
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
    /// Whether a number without a unit is Unix time, in the unit that its size shows.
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
    names: Vec<String>,
    pub ignored: Vec<(usize, String)>,
    pub product: Option<&'static Product>,
    pub filters: Vec<Filter>,
    pub are_hits: bool,
    pub requests: RequestColumns,
    /// How to read the table instead, if it proves to have media segments.
    pub as_hits: Option<Arc<Columns>>,
    /// The unit of the demands, if the product's column of rates holds them.
    pub rate_unit: Option<&'static str>,
    /// Whether the order of the rows says nothing about that of the requests.
    pub sorts_by_start: bool,
    pub is_id_guessed: bool,
    pub holds_personal_data: bool,
}

impl std::ops::Index<Role> for Columns {
    type Output = Column;

    fn index(&self, role: Role) -> &Column {
        &self.by_role[role as usize]
    }
}

impl Columns {
    /// Gives roles to the columns called `names`: as the flags say, and otherwise by name.
    pub fn resolve(names: &[impl AsRef<str>], options: &ReadOptions) -> Result<Self> {
        let names: Vec<_> = names.iter().map(AsRef::as_ref).collect();
        Self::of_product(&names, options, products::recognise(&names))
    }

    /// The same, with the settings of `product` where the flags are silent.
    pub fn of_product(
        names: &[&str],
        options: &ReadOptions,
        product: Option<&'static Product>,
    ) -> Result<Self> {
        let read = |are_hits| Self::new(names, options, product, are_hits);
        let names_lengths =
            [&options.end, &options.duration, &options.event].iter().any(|flag| flag.is_some());
        let outcome = if options.hits
            || (!names_lengths && product.is_some_and(|product| product.are_hits))
        {
            read(true)
        } else if names_lengths || product.is_some() {
            read(false)
        } else {
            let requests = RequestColumns::find(names, None, &[]);
            match read(false) {
                Ok(spans) if requests.is_server_log() && !spans.has(Role::Event) => {
                    Ok(spans.or_hits(read(true)))
                }
                Err(fault) if requests.has_url_and_client() => read(true).or(Err(fault)),
                outcome => outcome,
            }
        };
        outcome.map_err(|fault| {
            let shown = names.iter().filter(|name| !name.is_empty());
            let mut listed: Vec<_> =
                shown.take(MAX_LISTED_COLUMNS).map(|name| quoted(name)).collect();
            listed.extend((names.len() > MAX_LISTED_COLUMNS).then(|| "...".into()));
            match fault.kind() {
                FaultKind::Usage => fault,
                _ => Fault::file(tisp_core::message!(
                    &fault,
                    ". The columns are ",
                    listed.join(", ")
                )),
            }
        })
    }

    fn new(
        names: &[&str],
        options: &ReadOptions,
        product: Option<&'static Product>,
        are_hits: bool,
    ) -> Result<Self> {
        let mut search = Search::new(names, options, product).map_err(Fault::file)?;
        let filters = Filter::all(names, options, product)?;
        let mut requests = RequestColumns::default();
        if are_hits {
            requests = RequestColumns::find(
                names,
                search.found[Role::Id as usize].take().as_deref(),
                &filters,
            );
            if !requests.has_viewer() {
                return Err(Fault::file(message!(
                    "cannot tell which columns name the viewer of a hit; pass ",
                    setting("id")
                )));
            }
        }
        if are_hits { search.run_on_hits() } else { search.run(options) }.map_err(Fault::file)?;

        let is_server_log = are_hits || product.is_some();
        let by_role =
            Role::ALL.map(|role| column(role, &search, names, options, product, is_server_log));
        let played = Role::ALL.into_iter().filter(|&role| search.has(role)).collect();
        let mut columns =
            Self { by_role, played, product, filters, are_hits, requests, ..Self::default() };
        columns.names = names.iter().map(|&name| name.into()).collect();
        let used = columns.used_indices();
        let ignored = names
            .iter()
            .enumerate()
            .filter(|(index, name)| !name.is_empty() && !used.contains(index));
        columns.ignored = ignored.map(|(index, &name)| (index, name.into())).collect();

        let (id, demand) =
            (simplified(&columns[Role::Id].name), simplified(&columns[Role::Demand].name));
        let rates = product.map_or(&[][..], |product| product.rates);
        columns.rate_unit =
            rates.iter().find(|(name, _)| simplified(name) == demand).map(|rate| rate.1);
        let implies_times =
            search.implied.iter().any(|role| matches!(role, Role::Start | Role::End));
        columns.sorts_by_start = are_hits
            || (columns.has(Role::End) && !columns.has(Role::Start))
            || (implies_times && product.is_some_and(|product| !product.keeps_order));
        columns.is_id_guessed = options.id.is_none()
            && !matches!(&*id, "" | "id")
            && !search.implied.contains(&Role::Id)
            && !columns.has(Role::Supplement);
        columns.holds_personal_data = names.iter().any(|name| is_personal(name, is_server_log));
        Ok(columns)
    }

    /// These columns until a row is a media segment, and from then on `hits`, if that can work.
    pub fn or_hits(self, hits: Result<Self>) -> Self {
        Self { as_hits: hits.ok().filter(|hits| hits.are_hits).map(Arc::new), ..self }
    }

    pub fn may_be_hits(&self) -> bool {
        self.are_hits || self.as_hits.is_some()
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
        let mut used = self.as_hits.as_ref().map_or(Vec::new(), |hits| hits.used_indices());
        used.extend(self.iter().flat_map(|(_, column)| &column.indices));
        used.extend(self.filters.iter().map(|filter| filter.index).chain(self.requests.indices()));
        used.sort_unstable();
        used.dedup();
        used
    }

    /// A column of dates that no role uses.
    pub fn ignored_date(&self) -> Option<&str> {
        let mut names = self.ignored.iter().map(|(_, name)| name.as_str());
        names.find(|name| matches!(simplified(name).as_str(), "date" | "day"))
    }

    pub fn report(&self, reading: &mut Reading) {
        self.product.inspect(|product| reading.note("product", product.name));
        for (role, column) in self.iter() {
            if reading.columns.iter().all(|(known, _)| *known != role.name()) {
                reading.note(role.name(), &column.name);
            }
        }
        self.filters.iter().for_each(|filter| reading.note("where", &filter.text));
        if self.are_hits {
            self.requests
                .report(&self.names.iter().map(String::as_str).collect::<Vec<_>>(), reading);
        }
        reading.demand_unit = if self.has(Role::Bytes) { Some("bit/s") } else { self.rate_unit };
        reading.ignored_columns = self.ignored.iter().map(|(_, name)| name.clone()).collect();
    }
}

#[inline(never)]
fn column(
    role: Role,
    search: &Search<'_>,
    names: &[&str],
    options: &ReadOptions,
    product: Option<&Product>,
    is_server_log: bool,
) -> Column {
    let indices_of = |role: Role| search.found[role as usize].as_deref().unwrap_or_default();
    let unit_of = |role| indices_of(role).first().and_then(|&index| search.parsed[index].unit);
    let usual_unit = options.time_unit.or(unit_of(Role::Start)).or(unit_of(Role::End));
    let implied_unit =
        (role == Role::Duration && search.implied.contains(&role)).then_some(NumberUnit::S);
    let indices = indices_of(role);
    Column {
        indices: indices.to_vec(),
        name: indices.iter().map(|&index| names[index]).collect::<Vec<_>>().join(", "),
        unit: unit_of(role).or(usual_unit).or(implied_unit),
        is_unix: is_server_log,
        is_utc: search.has(Role::Supplement)
            || product.is_some_and(|product| product.is_utc)
            || indices.iter().any(|&index| search.parsed[index].is_utc),
        is_personal: indices.iter().any(|&index| is_personal(names[index], is_server_log)),
    }
}
