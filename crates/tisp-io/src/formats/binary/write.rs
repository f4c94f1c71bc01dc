//! Writes `.tisp`.

use std::{
    io::{self, Write},
    ops::Range,
};

use tisp_core::{Ids, Trace};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{
    BLOCK_ID_BYTES, BLOCK_REQUESTS, BLOCK_SEGMENTS, Block, IDS_COUNTING, IDS_NUMBERS, IDS_TEXT,
    MAGIC, MAX_FRAME_BYTES, SIGN_BIT, TIME_KINDS, VERSION,
    packed::{put_column, put_texts, put_word},
};

pub fn write(trace: &Trace, output: &mut dyn Write) -> io::Result<()> {
    output.write_all(MAGIC)?;
    output.write_all(&version(trace).to_le_bytes())?;
    write_frame(&header(trace), 0, output)?;
    let (mut first, mut number) = (0, 1);
    while first < trace.requests.len() {
        let range = block_from(trace, first);
        first = range.end;
        write_frame(&block(trace, range), number, output)?;
        number += 1;
    }
    Ok(())
}

fn version(trace: &Trace) -> u32 {
    if trace.requests.has_predictions() { VERSION } else { 1 }
}

fn write_frame(frame: &[u8], number: u64, output: &mut dyn Write) -> io::Result<()> {
    if frame.len() > MAX_FRAME_BYTES {
        return Err(io::Error::other("the names in this trace are too long for a .tisp file"));
    }
    output.write_all(&(frame.len() as u32).to_le_bytes())?;
    output.write_all(frame)?;
    output.write_all(&xxh3_64_with_seed(frame, number).to_le_bytes())
}

fn header(Trace { requests, units, resource_names, .. }: &Trace) -> Vec<u8> {
    let kind = TIME_KINDS.iter().position(|&kind| kind == units.time.kind).expect("all are listed");
    let counts = [requests.len(), requests.segments().len(), kind].map(|count| count as u64);
    let places = [units.time.places, units.weight_places, units.demand_places].map(u64::from);
    let mut frame = Vec::new();
    counts.into_iter().chain(places).for_each(|word| put_word(&mut frame, word));
    put_texts(&mut frame, resource_names);
    frame
}

fn block_from(trace: &Trace, first: usize) -> Range<usize> {
    let offsets = trace.requests.offsets();
    let is_full = |end: usize| {
        let id_bytes = match &trace.ids {
            Ids::Text { ends, .. } => ends[end - 1] - ends[first],
            _ => 0,
        };
        (offsets[end] - offsets[first]) as usize >= BLOCK_SEGMENTS || id_bytes >= BLOCK_ID_BYTES
    };
    let most = trace.requests.len().min(first + BLOCK_REQUESTS);
    first..(first + 1..most).find(|&end| is_full(end)).unwrap_or(most)
}

fn block(trace: &Trace, range: Range<usize>) -> Vec<u8> {
    let requests = &trace.requests;
    let mut block = Block::default();
    for request in range.clone().map(|index| requests.request(index)) {
        block.segment_counts.push(request.segments().len() as u64);
        block.arrivals.extend(request.arrival().map(|tick| tick.cast_unsigned() ^ SIGN_BIT));
        block.weights.extend(requests.has_weights().then(|| request.weight()));
        block.demands.extend(requests.has_demands().then(|| request.demand()));
        block.resources.extend(requests.has_resources().then(|| u64::from(request.resource())));
        block
            .predictions
            .extend(requests.has_predictions().then(|| u64::from(request.predicted())));
        for segment in request.segments() {
            block.starts.push(segment.start().cast_unsigned() ^ SIGN_BIT);
            block.lengths.push(segment.length());
        }
    }
    let mut frame = Vec::new();
    block.columns(version(trace)).for_each(|column| put_column(&mut frame, column));
    match &trace.ids {
        Ids::CountingFrom(first) => {
            put_word(&mut frame, IDS_COUNTING);
            put_word(&mut frame, first + range.start as u64);
        }
        Ids::Numbers(numbers) => {
            put_word(&mut frame, IDS_NUMBERS);
            put_column(&mut frame, &numbers[range]);
        }
        Ids::Text { .. } => {
            put_word(&mut frame, IDS_TEXT);
            put_texts(&mut frame, &range.map(|index| trace.ids.get(index)).collect::<Vec<_>>());
        }
    }
    frame
}
