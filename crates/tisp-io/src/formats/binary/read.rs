//! Reads `.tisp`. A frame is checked against its hash, and then still checked to make sense.

use std::{
    io::{self, Read},
    sync::Arc,
};

use tisp_core::{
    Attributes, Batch, Id, Ids, MAX_DEMAND, Segment, Tick, TimeKind, TimeUnit, Trace, Units,
    message, setting,
};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{
    Block, IDS_COUNTING, IDS_NUMBERS, IDS_TEXT, MAGIC, MAX_FRAME_BYTES, SIGN_BIT, TIME_KINDS,
    VERSION, packed::Fields,
};
use crate::{
    Order,
    collect::{Collector, are_valid_units},
    error::{Fault, Result},
    input::Bytes,
    limits::MAX_RESOURCES,
};

/// Room is made at once for up to this many segments, before the file has shown that it has them.
const MAX_RESERVED: usize = 1 << 26;

pub struct Reader {
    frames: Frames,
    version: u32,
    header: Header,
    keeps_arrivals: bool,
    /// Whether the blocks so far have had arrivals.
    has_arrivals: Option<bool>,
    block: Block,
    segments: Vec<Segment>,
}

struct Header {
    requests_left: usize,
    segments_left: usize,
    units: Units,
    resource_names: Arc<Vec<String>>,
}

impl Reader {
    pub fn new(mut bytes: Bytes, sink: &mut Collector) -> Result<Self> {
        let magic: [u8; MAGIC.len()] = read_array(&mut bytes)?;
        if magic != *MAGIC {
            return Err(Fault::file(message!(
                "this is not a .tisp file; pass ",
                setting("format"),
                " to read it as another"
            )));
        }
        let version = u32::from_le_bytes(read_array(&mut bytes)?);
        if !(1..=VERSION).contains(&version) {
            return Err(Fault::file(format!(
                "this .tisp file has version {version}, and this tisp reads up to version {VERSION}; \
                 update tisp, or convert the original trace again"
            )));
        }
        let mut frames = Frames { bytes, buffer: Vec::new(), number: 0 };
        let header = Header::parse(frames.next()?).ok_or_else(damaged)?;
        if sink.options.time_unit.is_some() && header.units.time.kind == TimeKind::Plain {
            return Err(Fault::usage(message!(
                "a .tisp file keeps its time unit; pass ",
                setting("time_unit"),
                " to `tisp convert` instead"
            )));
        }
        sink.reading.time_unit = match header.units.time.kind {
            TimeKind::Plain => "plain numbers",
            TimeKind::Seconds => "seconds",
            TimeKind::Clock => "dates",
        }
        .into();
        Ok(Self {
            frames,
            version,
            header,
            keeps_arrivals: sink.options.order != Some(Order::File),
            has_arrivals: None,
            block: Block::default(),
            segments: Vec::new(),
        })
    }

    pub fn read_all(&mut self) -> Result<Trace> {
        let Header { requests_left, segments_left, .. } = self.header;
        let mut trace =
            self.empty_trace(requests_left.min(MAX_RESERVED), segments_left.min(MAX_RESERVED));
        while self.append_block(&mut trace)? {}
        Ok(trace)
    }

    pub fn read_piece(&mut self) -> Result<Option<Trace>> {
        let mut piece = self.empty_trace(0, 0);
        Ok(self.append_block(&mut piece)?.then_some(piece))
    }

    fn empty_trace(&self, requests: usize, segments: usize) -> Trace {
        Trace {
            requests: Batch::with_capacity(requests, segments),
            ids: Ids::default(),
            resource_names: Arc::clone(&self.header.resource_names),
            units: self.header.units,
            spare_places: [0; 3],
        }
    }

    /// False at the end of the file.
    fn append_block(&mut self, trace: &mut Trace) -> Result<bool> {
        if self.header.requests_left == 0 {
            let is_whole = self.header.segments_left == 0 && self.frames.bytes.read(&mut [0])? == 0;
            return if is_whole { Ok(false) } else { Err(damaged()) };
        }
        let mut fields = self.frames.next()?;
        let block = &mut self.block;
        block
            .columns(self.version)
            .try_for_each(|column| fields.column(column))
            .ok_or_else(damaged)?;
        append_ids(&mut fields, block.segment_counts.len(), trace).ok_or_else(damaged)?;
        self.admit_block()
            .and_then(|()| self.append_requests(&mut trace.requests))
            .ok_or_else(damaged)?;
        Ok(true)
    }

    /// Counts the block off against the header. `None` if its columns do not fit together.
    fn admit_block(&mut self) -> Option<()> {
        let Self { block, header, .. } = self;
        let count = block.segment_counts.len();
        header.requests_left = header.requests_left.checked_sub(count)?;
        header.segments_left = header.segments_left.checked_sub(block.starts.len())?;
        let has_arrivals = !block.arrivals.is_empty();
        let resource_count =
            Some(header.resource_names.len()).filter(|&count| count > 0).unwrap_or(MAX_RESOURCES);
        let is_sound = count > 0
            && block.lengths.len() == block.starts.len()
            && block
                .optional_columns()
                .iter()
                .all(|column| column.is_empty() || column.len() == count)
            && *self.has_arrivals.get_or_insert(has_arrivals) == has_arrivals
            && block.predictions.iter().all(|&bit| bit <= 1)
            && block.demands.iter().all(|demand| (1..=MAX_DEMAND).contains(demand))
            && block.resources.iter().all(|&resource| resource < resource_count as u64);
        if !self.keeps_arrivals {
            block.arrivals.clear();
        }
        is_sound.then_some(())
    }

    fn append_requests(&mut self, requests: &mut Batch) -> Option<()> {
        let Self { block, segments, .. } = self;
        let stored = block.starts.iter().zip(&block.lengths);
        let bounds =
            stored.map(|(&start, &length)| (tick(start), tick(start.wrapping_add(length))));
        if block.optional_columns().iter().all(|column| column.is_empty()) {
            return requests.extend_plain(&block.segment_counts, bounds).then_some(());
        }
        segments.clear();
        for (start, end) in bounds {
            segments.push(Segment::new(start, end)?);
        }
        let mut rest = &segments[..];
        for (index, &count) in block.segment_counts.iter().enumerate() {
            let parts = rest.split_off(..usize::try_from(count).ok()?)?;
            if parts.is_empty() || !parts.is_sorted_by(|a, b| a.end() <= b.start()) {
                return None;
            }
            let attributes = Attributes {
                arrival: block.arrivals.get(index).copied().map(tick),
                weight: block.weights.get(index).copied().unwrap_or(1),
                demand: block.demands.get(index).copied().unwrap_or(1),
                resource: block.resources.get(index).map_or(0, |&resource| resource as u32),
                predicted: block.predictions.get(index).map(|&bit| bit == 1),
            };
            requests.push(parts, attributes);
        }
        rest.is_empty().then_some(())
    }
}

impl Header {
    fn parse(mut fields: Fields<'_>) -> Option<Self> {
        let (requests_left, segments_left) =
            (fields.count(Batch::MAX_SEGMENTS)?, fields.count(Batch::MAX_SEGMENTS)?);
        let kind = TIME_KINDS[fields.count(TIME_KINDS.len() - 1)?];
        let mut places = || u32::try_from(fields.word()?).ok();
        let units = Units {
            time: TimeUnit { kind, places: places()? },
            weight_places: places()?,
            demand_places: places()?,
        };
        let resource_names = Arc::new(fields.texts()?.into_iter().map(Into::into).collect());
        are_valid_units(units).then_some(Self {
            requests_left,
            segments_left,
            units,
            resource_names,
        })
    }
}

fn append_ids(fields: &mut Fields<'_>, count: usize, trace: &mut Trace) -> Option<()> {
    let held = trace.requests.len();
    match fields.word()? {
        IDS_COUNTING => {
            let first = fields.word()?;
            first.checked_add(count.saturating_sub(1) as u64)?;
            if held == 0 {
                trace.ids = Ids::CountingFrom(first);
            }
            (trace.ids == Ids::CountingFrom(first.checked_sub(held as u64)?)).then_some(())
        }
        IDS_NUMBERS => {
            let mut numbers = Vec::new();
            fields.column(&mut numbers)?;
            match &mut trace.ids {
                _ if numbers.len() != count => return None,
                ids if held == 0 => *ids = Ids::Numbers(numbers),
                Ids::Numbers(earlier) => earlier.append(&mut numbers),
                _ => return None,
            }
            Some(())
        }
        IDS_TEXT => {
            let texts = fields.texts().filter(|texts| texts.len() == count)?;
            for (text, index) in texts.into_iter().zip(held..) {
                Id::Text(text).push_to(&mut trace.ids, index);
            }
            Some(())
        }
        _ => None,
    }
}

fn tick(stored: u64) -> Tick {
    (stored ^ SIGN_BIT).cast_signed()
}

struct Frames {
    bytes: Bytes,
    buffer: Vec<u8>,
    number: u64,
}

impl Frames {
    fn next(&mut self) -> Result<Fields<'_>> {
        let length = u32::from_le_bytes(read_array(&mut self.bytes)?) as usize;
        if length > MAX_FRAME_BYTES {
            return Err(damaged());
        }
        self.buffer.resize(length, 0);
        read_exactly(&mut self.bytes, &mut self.buffer)?;
        if u64::from_le_bytes(read_array(&mut self.bytes)?)
            != xxh3_64_with_seed(&self.buffer, self.number)
        {
            return Err(damaged());
        }
        self.number += 1;
        Ok(Fields(&self.buffer))
    }
}

fn read_array<const LENGTH: usize>(bytes: &mut Bytes) -> Result<[u8; LENGTH]> {
    let mut array = [0; LENGTH];
    read_exactly(bytes, &mut array).map(|()| array)
}

fn read_exactly(bytes: &mut Bytes, buffer: &mut [u8]) -> Result<()> {
    bytes.read_exact(buffer).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            Fault::file("the .tisp file is cut short; copy or convert it again")
        }
        _ => error.into(),
    })
}

fn damaged() -> Fault {
    Fault::file("the .tisp file is damaged; copy or convert it again")
}
