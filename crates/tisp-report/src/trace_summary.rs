//! What a result says of its input.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::Message;

use crate::{
    Doubt, doubts,
    text::{counted, grouped, printable},
};

/// The input of a result.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct TraceSummary {
    /// The file or workload, as the user named it.
    pub name: String,
    /// A hash of the requests in order, which is the same whichever format they were read from.
    pub digest: String,
    /// The number of requests.
    pub requests: u64,
    /// The number of segments.
    pub segments: u64,
    /// t: the most segments in one request.
    pub max_segments: u64,
    /// The rows left out.
    pub skipped: u64,
    /// The most requests over one point of one resource. Absent for a stream.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub depth: Option<u64>,
    /// Whether times and lengths count seconds. If not, they are in the trace's own unnamed unit.
    pub in_seconds: bool,
    /// How the traffic was grown, under `grow`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub growth: Option<String>,
    /// The viewers whom the server turned away. Absent unless the input is a file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refused: Option<u64>,
    /// The signs that this input was misread.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Doubt>,
}

impl TraceSummary {
    /// The lines that open a report for a terminal.
    pub fn text(&self) -> String {
        let mut text = format!("{}: {}\n", printable(&self.name), self.sizes());
        text.extend(self.growth.iter().map(|growth| printable(growth) + "\n"));
        text
    }

    /// A line for each doubt, to stand directly under the answer. It is empty if there are none.
    pub fn doubts_text(&self) -> Message {
        doubts::text(&self.doubts)
    }

    /// The counts of requests, segments and so on, in one phrase.
    pub(crate) fn sizes(&self) -> String {
        let (requests, segments) =
            (counted(self.requests, "request"), counted(self.segments, "segment"));
        let mut text = format!("{requests}, {segments}, t = {}", self.max_segments);
        text.extend(self.depth.map(|depth| format!(", depth {}", grouped(depth))));
        if self.skipped > 0 {
            text += &format!(", {} skipped", counted(self.skipped, "row"));
        }
        if let Some(refused @ 1..) = self.refused {
            text += &format!(", {} refused", counted(refused, "viewer"));
        }
        text
    }
}
