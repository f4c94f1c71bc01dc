//! DIMACS graphs, as requests that conflict exactly where vertices are adjacent.

use tisp_core::Id;

use super::{Parser, check_column_flags, each_line};
use crate::{
    Format,
    collect::{Collector, Given, Grouping, Row},
    error::{Fault, Result, quoted},
    input::Lines,
    limits::MAX_VERTICES,
    table::{Role, Table},
    values::Decimal,
};

pub struct Dimacs {
    /// Absent until the `p edge` line.
    graph: Option<Graph>,
}

struct Graph {
    vertices: usize,
    declared_edges: u64,
    edge_lines: u64,
    /// At `later * vertices + earlier`, counting vertices from 0.
    is_adjacent: Vec<bool>,
    /// By vertex, from the `n` lines.
    weights: Vec<Option<Decimal>>,
}

impl Dimacs {
    pub fn new(sink: &mut Collector) -> Result<Self> {
        sink.forbid_stream("a graph")?;
        check_column_flags(Format::Dimacs, &sink.options, &[(Role::Weight, &["n"])])?;
        sink.reading.time_unit = "unit segments, one for each pair of vertices".into();
        sink.reading.order = "by vertex number".into();
        Ok(Self { graph: None })
    }
}

impl Parser for Dimacs {
    fn parse(&mut self, lines: &mut Lines<'_>, _: &mut Table, sink: &mut Collector) -> Result<()> {
        each_line(lines, sink, |_, line, sink| {
            sink.row_count += 1;
            let words: Vec<_> = line.split_whitespace().take(5).collect();
            match (&words[..], &mut self.graph) {
                _ if line.starts_with(['c', '#', '%']) => {}
                (["p", _, vertices, edges], None) => {
                    self.graph = Some(Graph::new(vertices, edges)?)
                }
                (_, None) => return Err(Fault::file("expected `p edge VERTICES EDGES` first")),
                (["e" | "p", from, to], Some(graph)) => graph.add_edge(from, to, sink)?,
                (["n", vertex, weight], Some(graph))
                    if sink.options.weight.as_deref() != Some("none") =>
                {
                    let (vertex, parsed) = (graph.index(vertex)?, weight.parse());
                    let not_number = |_| {
                        Fault::row(
                            "not a number",
                            format!("the weight {} is not a number", quoted(weight)),
                        )
                    };
                    graph.weights[vertex] = Some(parsed.map_err(not_number)?);
                    sink.reading.note("weight", "n lines");
                }
                (["n" | "v", ..], _) => sink.reading.count_skip("vertex attribute"),
                _ => {
                    let message = format!("{} is not an edge such as `e 1 2`", quoted(line));
                    return Err(Fault::row("not an edge", message));
                }
            }
            Ok(())
        })
    }

    /// Two requests must overlap just where their vertices are adjacent. So, as in the paper's
    /// Theorem 13, time is a grid of n × n cells, and request i takes the cells of row i. Where j is
    /// an earlier neighbour, it takes cell (j, i) in place of (i, j), and request j has that one too.
    fn finish(&mut self, _: &mut Table, sink: &mut Collector) -> Result<()> {
        let Some(graph) = &self.graph else { return Ok(()) };
        graph.check_edge_count(sink)?;
        let n = graph.vertices;
        for i in 0..n {
            let segment = |j: usize| {
                let (row, column) = if graph.is_adjacent[i * n + j] { (j, i) } else { (i, j) };
                let cell = (n * (row + 1) + column + 1) as i64;
                (cell.into(), (cell + 1).into())
            };
            let spans: Vec<_> = (0..n).map(segment).collect();
            let given = Given { weight: graph.weights[i], ..Given::default() };
            sink.push(&Row {
                id: Id::Number(i as u64 + 1),
                grouping: Grouping::Alone,
                spans: &spans,
                given,
            })?;
        }
        Ok(())
    }
}

impl Graph {
    fn new(vertices: &str, edges: &str) -> Result<Self> {
        let (Ok(vertices), Ok(declared_edges)) = (vertices.parse(), edges.parse()) else {
            return Err(Fault::file("expected two counts, as in `p edge 64 192`"));
        };
        if vertices > MAX_VERTICES {
            return Err(Fault::file(format!(
                "the graph has {vertices} vertices, and the limit is {MAX_VERTICES}, because n \
                 vertices become n² segments"
            )));
        }
        Ok(Self {
            vertices,
            declared_edges,
            edge_lines: 0,
            is_adjacent: vec![false; vertices * vertices],
            weights: vec![None; vertices],
        })
    }

    fn index(&self, text: &str) -> Result<usize> {
        match text.parse::<usize>() {
            Ok(vertex) if (1..=self.vertices).contains(&vertex) => Ok(vertex - 1),
            _ => {
                let message =
                    format!("{} is not a vertex from 1 to {}", quoted(text), self.vertices);
                Err(Fault::row("out of range", message))
            }
        }
    }

    fn add_edge(&mut self, from: &str, to: &str, sink: &mut Collector) -> Result<()> {
        self.edge_lines += 1;
        let (from, to) = (self.index(from)?, self.index(to)?);
        if from == to {
            sink.reading.count_skip("edge from a vertex to itself");
        } else if std::mem::replace(
            &mut self.is_adjacent[from.max(to) * self.vertices + from.min(to)],
            true,
        ) {
            sink.reading.count_merges("repeated edges", 1);
        }
        Ok(())
    }

    fn check_edge_count(&self, sink: &mut Collector) -> Result<()> {
        let Self { declared_edges, edge_lines, .. } = *self;
        if edge_lines >= declared_edges {
            return Ok(());
        }
        let message = format!(
            "the `p` line declares {declared_edges} edges, and the file has {edge_lines}; if it \
             is not cut short, correct that line"
        );
        // Some files count each edge in both directions.
        if 2 * edge_lines != declared_edges && !sink.options.skip_invalid {
            return Err(Fault::file(message));
        }
        sink.reading.warn(message);
        Ok(())
    }
}
