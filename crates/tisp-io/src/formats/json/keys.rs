//! Gives roles to the keys of JSON objects, which may differ from row to row.

use std::{borrow::Cow, sync::Arc};

use tisp_core::{message, setting};

use super::{Row, object};
use crate::{
    ReadOptions,
    collect::Collector,
    error::{Fault, Place, Result, quoted},
    table::{
        Columns, Filter, Table,
        products::{self, Product},
        simplified,
    },
};

/// What the two ends of each segment are called in messages.
const SEGMENT_COLUMNS: [&str; 2] = ["segment start", "segment end"];
const MAX_LAYOUTS: usize = 64;

/// Rows with the same keys.
struct Layout {
    keys: Vec<String>,
    has_segments: bool,
    columns: Arc<Columns>,
}

#[derive(Default)]
pub struct Keys {
    /// The current one is first.
    layouts: Vec<Layout>,
    /// The first row shows it. Later ones may lack some of its keys.
    product: Option<&'static Product>,
    /// The keys that filters name and no row has had. Absent before the first row.
    unseen: Option<Vec<String>>,
}

impl Keys {
    pub fn push(
        &mut self,
        place: Place,
        row: &Row<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let keys = || row.fields.iter().map(|(key, _)| &**key);
        let fits = |layout: &Layout| {
            layout.has_segments == row.segments.is_some() && keys().eq(&layout.keys)
        };
        let cell = |index: usize| {
            row.fields.get(index).map_or("".into(), |(_, value)| object::text(value))
        };
        match self.layouts.iter().position(fits) {
            Some(0) => {}
            Some(index) => {
                self.layouts.swap(0, index);
                table.return_to_columns(&self.layouts[0].columns);
            }
            None => {
                let columns = match self.resolve(row, &sink.options) {
                    Ok(columns) => Arc::new(columns),
                    Err(fault) => {
                        // A row that is filtered out need not have the columns.
                        let filters =
                            Filter::all_given(&names(row, None, &sink.options)?, &sink.options)?;
                        return match table.passes(&filters, &cell, sink)? {
                            false => Ok(()),
                            true if self.layouts.is_empty() => Err(fault),
                            true => Err(Fault::row("missing key", &fault)),
                        };
                    }
                };
                table.set_columns(&columns, sink)?;
                self.layouts.truncate(MAX_LAYOUTS);
                let keys = keys().map(Into::into).collect();
                self.layouts
                    .insert(0, Layout { keys, has_segments: row.segments.is_some(), columns });
            }
        }
        let spans = row.segments.map(object::spans).transpose()?;
        table.push_with_spans(place, &cell, spans, sink).map(drop)
    }

    pub fn resolve(&mut self, row: &Row<'_>, options: &ReadOptions) -> Result<Columns> {
        let keys: Vec<_> = row.fields.iter().map(|(key, _)| &**key).collect();
        if self.layouts.is_empty() {
            self.product = products::recognise(&keys);
        }
        let unseen = match self.unseen.take() {
            Some(unseen) => unseen,
            None => Filter::given_columns(options)?.into_iter().map(Into::into).collect(),
        };
        self.unseen = Some(unseen.into_iter().filter(|name| is_absent(name, &keys)).collect());

        let mut names = names(row, self.product, options)?;
        let mut options = Cow::Borrowed(options);
        if row.segments.is_some() {
            names.extend(SEGMENT_COLUMNS);
            let options = options.to_mut();
            [options.start, options.end] = SEGMENT_COLUMNS.map(|name| Some(name.into()));
            options.duration = None;
        }
        if row.own_count == keys.len() {
            return Columns::of_product(&names, &options, self.product);
        }
        // Nested keys get roles by their names only where the object's own do not make a row.
        let (mut own, mut leaves) = (names.clone(), names);
        own[row.own_count..keys.len()].fill("");
        for (name, (_, value)) in leaves.iter_mut().zip(&row.fields) {
            *name = if value.get().starts_with('{') { "" } else { name };
        }
        match Columns::of_product(&leaves, &options, self.product) {
            Ok(columns) if self.product.is_some() || columns.may_be_hits() => Ok(columns),
            nested => Columns::of_product(&own, &options, self.product).or(nested),
        }
    }

    /// Refuses a filter on a key that no row had, which would be a misspelling.
    pub fn check_filters(&self) -> Result<()> {
        match self.unseen.iter().flatten().next() {
            Some(name) => Err(Fault::file(message!(
                "no row has the key ",
                quoted(name),
                "; check ",
                setting("where")
            ))),
            None => Ok(()),
        }
    }
}

/// The row's keys, and then those that a filter or the product reads as empty.
fn names<'a>(
    row: &'a Row<'_>,
    product: Option<&'static Product>,
    options: &'a ReadOptions,
) -> Result<Vec<&'a str>> {
    let mut names: Vec<_> = row.fields.iter().map(|(key, _)| &**key).collect();
    let mut wanted = Filter::given_columns(options)?;
    product.into_iter().flat_map(Product::columns).for_each(|name| wanted.push(name));
    for name in wanted {
        if is_absent(name, &names) {
            names.push(name);
        }
    }
    Ok(names)
}

fn is_absent(name: &str, keys: &[&str]) -> bool {
    let loose = simplified(name);
    !keys.contains(&name) && keys.iter().all(|key| simplified(key) != loose)
}
