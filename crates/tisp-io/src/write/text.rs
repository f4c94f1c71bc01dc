//! The plain table and JSON, written so that they read back as the same requests.

use std::io::{self, Write};

use tisp_core::{Id, Request, Tick, TimeKind, TimeUnit, Trace, format_fixed};

use crate::{ids::SeenIds, spreadsheet_safe, table::Role, values::trim};

/// The seconds from 1970 that are written as dates: the years 1 to 9998.
const DATE_SECONDS: std::ops::Range<i64> = -62_135_596_800..253_370_764_800;

/// One value to be written, before it is quoted.
enum Field {
    Whole(i128),
    Fraction(String),
    Date(String),
    Name(String),
}

impl Field {
    fn fixed(value: impl Into<i128>, places: u32) -> Self {
        if places == 0 {
            Self::Whole(value.into())
        } else {
            Self::Fraction(format_fixed(value.into(), places))
        }
    }

    fn write_cell(&self, separator: u8, line: &mut Vec<u8>) -> io::Result<()> {
        match self {
            // 128-bit numbers take several times as long to print.
            Self::Whole(number) => match i64::try_from(*number) {
                Ok(narrow) => write!(line, "{narrow}"),
                Err(_) => write!(line, "{number}"),
            },
            Self::Fraction(text) | Self::Date(text) => line.write_all(text.as_bytes()),
            Self::Name(name) => {
                let name = spreadsheet_safe(name);
                if name.starts_with(['#', '`'])
                    || name.contains([char::from(separator), '"', '\n', '\r'])
                {
                    write!(line, "\"{}\"", name.replace('"', "\"\""))
                } else {
                    line.write_all(name.as_bytes())
                }
            }
        }
    }

    fn write_json(&self, line: &mut Vec<u8>) -> io::Result<()> {
        match self {
            Self::Date(text) | Self::Name(text) => Ok(serde_json::to_writer(line, text)?),
            number => number.write_cell(b',', line),
        }
    }
}

/// Turns the requests of a trace into fields.
struct Fields<'a> {
    trace: &'a Trace,
    time_unit: TimeUnit,
    /// The optional columns that the trace needs.
    extra_roles: Vec<Role>,
    seen: SeenIds,
}

impl<'a> Fields<'a> {
    fn of(trace: &'a Trace) -> Self {
        let Trace { requests, units, resource_names, .. } = trace;
        let mut time_unit = units.time;
        let is_date =
            |time: Tick| DATE_SECONDS.contains(&time.div_euclid(10_i64.pow(units.time.places)));
        let has_dates = |request: Request<'_>| {
            [request.start(), request.end()].into_iter().chain(request.arrival()).all(is_date)
        };
        if time_unit.kind == TimeKind::Clock && !requests.iter().all(has_dates) {
            time_unit.kind = TimeKind::Seconds;
        }
        let extras = [
            (Role::Arrival, requests.has_arrivals()),
            (Role::Weight, requests.has_weights() || units.weight_places > 0),
            (Role::Demand, requests.has_demands() || units.demand_places > 0),
            (Role::Resource, requests.has_resources() || !resource_names.is_empty()),
            (Role::Predicted, requests.has_predictions()),
        ];
        let extra_roles =
            extras.into_iter().filter_map(|(role, is_needed)| is_needed.then_some(role)).collect();
        Self { trace, time_unit, extra_roles, seen: SeenIds::default() }
    }

    /// An id that no earlier request has, since rows that share one would be read as one request.
    fn id(&mut self, index: usize) -> Field {
        let mut is_new = |id: Id<'_>| self.seen.first_position(id, Some(index)).is_none();
        let id = match Id::of(&self.trace.ids, index) {
            Id::Text(text) => Id::parse(trim(text)),
            number => number,
        };
        if id != Id::Text("") && is_new(id) {
            return match id {
                Id::Number(number) => Field::Whole(number.into()),
                Id::Text(text) => Field::Name(text.into()),
            };
        }
        let mut name = id.to_string();
        loop {
            name = format!("{name}#{}", index + 1);
            if is_new(Id::Text(&name)) {
                return Field::Name(name);
            }
        }
    }

    fn time(&self, time: Tick) -> Field {
        match self.time_unit.kind {
            TimeKind::Clock => Field::Date(self.time_unit.format_time(time)),
            _ => Field::fixed(time, self.time_unit.places),
        }
    }

    fn extras(&self, request: Request<'a>) -> impl Iterator<Item = (Role, Field)> {
        let Trace { units, resource_names, .. } = self.trace;
        let value = move |role| match role {
            Role::Arrival => self.time(request.arrival().unwrap_or_default()),
            Role::Weight => Field::fixed(request.weight(), units.weight_places),
            Role::Demand => Field::fixed(request.demand(), units.demand_places),
            Role::Predicted => Field::Whole(request.predicted().into()),
            _ => match resource_names.get(request.resource() as usize) {
                Some(name) => Field::Name(name.clone()),
                None => Field::Whole(request.resource().into()),
            },
        };
        self.extra_roles.iter().map(move |&role| (role, value(role)))
    }
}

pub fn write_table(trace: &Trace, separator: u8, output: &mut dyn Write) -> io::Result<()> {
    let mut fields = Fields::of(trace);
    let roles = [Role::Id, Role::Start, Role::End].iter().chain(&fields.extra_roles);
    let names: Vec<_> = roles.map(|role| role.name()).collect();
    writeln!(output, "{}", names.join(&char::from(separator).to_string()))?;
    let (mut line, mut tail) = (Vec::new(), Vec::new());
    for (index, request) in trace.requests.iter().enumerate() {
        line.clear();
        fields.id(index).write_cell(separator, &mut line)?;
        let id_bytes = line.len();
        tail.clear();
        for (_, value) in fields.extras(request) {
            tail.push(separator);
            value.write_cell(separator, &mut tail)?;
        }
        tail.push(b'\n');
        for segment in request.segments() {
            line.truncate(id_bytes);
            for time in [segment.start(), segment.end()] {
                line.push(separator);
                fields.time(time).write_cell(separator, &mut line)?;
            }
            line.extend_from_slice(&tail);
            output.write_all(&line)?;
        }
    }
    Ok(())
}

pub fn write_json_lines(trace: &Trace, output: &mut dyn Write) -> io::Result<()> {
    write_objects(trace, b"\n", output)
}

pub fn write_json_array(trace: &Trace, output: &mut dyn Write) -> io::Result<()> {
    output.write_all(b"[\n")?;
    write_objects(trace, b",\n", output)?;
    output.write_all(b"]\n")
}

fn write_objects(trace: &Trace, between: &[u8], output: &mut dyn Write) -> io::Result<()> {
    let (mut fields, mut line) = (Fields::of(trace), Vec::new());
    for (index, request) in trace.requests.iter().enumerate() {
        line.clear();
        line.extend(b"{\"id\":");
        fields.id(index).write_json(&mut line)?;
        for (position, segment) in request.segments().iter().enumerate() {
            line.extend(if position == 0 { ",\"segments\":[[" } else { "],[" }.as_bytes());
            fields.time(segment.start()).write_json(&mut line)?;
            line.push(b',');
            fields.time(segment.end()).write_json(&mut line)?;
        }
        line.extend(b"]]");
        for (role, value) in fields.extras(request) {
            write!(line, ",\"{}\":", role.name())?;
            value.write_json(&mut line)?;
        }
        line.push(b'}');
        line.extend(if index + 1 < trace.requests.len() { between } else { b"\n" });
        output.write_all(&line)?;
    }
    Ok(())
}
