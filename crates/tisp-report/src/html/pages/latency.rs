//! Latency by percentile.

use maud::{Markup, Render, html};

use crate::{
    Latency,
    html::{
        draw::{Plot, SERIES, Scale, number, panels, selector_legend},
        parts::section,
    },
};

/// The percentiles with one, two and more nines lie evenly along the axis.
const PERCENTILES: [&str; 7] = ["0", "90", "99", "99.9", "99.99", "99.999", "99.9999"];
const POINTS_PER_NINE: u32 = 16;

/// A section with the distribution of each named latency. It is empty if none has a sample.
pub fn latencies<'a>(
    title: &str,
    lead: &str,
    latencies: impl IntoIterator<Item = (&'a str, &'a Latency)>,
) -> Markup {
    let curves: Vec<_> =
        latencies.into_iter().filter_map(|(name, latency)| Some((name, curve(latency)?))).collect();
    if curves.is_empty() {
        return html! {};
    }
    let points = || curves.iter().flat_map(|(_, curve)| curve);
    let nines = points().map(|point| point.0).fold(1.0, f64::max).ceil();
    let marks = (0..=nines as u32).map(f64::from).zip(PERCENTILES);
    let x = Scale::marked("percentile", marks.map(|(n, name)| (n / nines, name.into())).collect());
    let y = Scale::log("time", points().map(|point| point.1), time);
    let plot = |curves: &[(&str, Vec<(f64, f64)>)]| {
        let mut plot = Plot::new(&x, &y);
        for (series, (name, curve)) in curves.iter().enumerate() {
            let points: Vec<_> = curve.iter().map(|&(n, ns)| (n / nines, ns)).collect();
            plot.selector_line(series, name, &points);
        }
        plot.render()
    };
    let chart = match curves.len() <= SERIES.len() {
        true => html! { (selector_legend(curves.iter().map(|curve| curve.0))) (plot(&curves)) },
        false => panels(curves.chunks(1).map(|curve| (curve[0].0, plot(curve)))),
    };
    section(title, lead, chart)
}

/// Nanoseconds by the number of nines, as far as there are samples to tell.
fn curve(latency: &Latency) -> Option<Vec<(f64, f64)>> {
    let histogram = latency.decode().filter(|histogram| !histogram.is_empty())?;
    let most_nines = (histogram.len() as f64).log10().min((PERCENTILES.len() - 1) as f64);
    let nines = (0..).map(|step| f64::from(step) / f64::from(POINTS_PER_NINE));
    let point = |nines: f64| (nines, histogram.value_at_quantile(1.0 - 0.1_f64.powf(nines)) as f64);
    Some(nines.take_while(|&nines| nines <= most_nines).map(point).collect())
}

fn time(ns: f64) -> String {
    let mut units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")].into_iter();
    let (unit_ns, unit) = units.find(|&(unit_ns, _)| ns >= unit_ns).unwrap_or((1.0, "ns"));
    format!("{} {unit}", number(ns / unit_ns))
}
