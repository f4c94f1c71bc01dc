//! The load over time, and the schedules of a small trace.

use maud::{Markup, Render, html};

use crate::{
    html::{
        draw::{Plot, Scale, at, colour_of, key, number, panels, swatch},
        parts::section,
    },
    picture::{Picture, Schedule},
    run::RunReport,
};

/// An accepted load under this share of the offered one would not show in front of it.
const DWARFED_SHARE: f64 = 0.2;

/// A schedule with its name and the class that colours it.
type Drawn<'a> = (&'a str, &'static str, &'a Schedule);

pub fn sections(report: &RunReport) -> Markup {
    let Some(picture) = report.picture.as_ref().filter(|picture| !picture.offered.is_empty())
    else {
        return html! {};
    };
    let is_exact = report.optimum.is_some_and(|optimum| optimum.is_exact());
    let best_name = if is_exact { "an optimal schedule" } else { "the best schedule found" };
    let best = picture.best.iter().map(|best| (best_name, "best", best));
    let selectors = report.results.iter().zip(&picture.selectors);
    let drawn: Vec<Drawn<'_>> = best
        .chain(selectors.map(|(result, own)| (&*result.selector, colour_of(&result.selector), own)))
        .collect();
    let trial = " A selector that draws on chance is shown in its first trial.";
    let slice = &picture.slice;
    let level = if picture.offered_peaks.is_empty() { "The mean" } else { "The peak" };
    let time = Scale::marked(&picture.time_title, picture.time_marks.clone());
    html! {
        @if !picture.requests.is_empty() {
            (section(
                "The schedules",
                &format!("One line for each request, in the order of arrival.{trial}"),
                html! {
                    (key([(swatch("declined"), "declined; what is accepted is in colour")]))
                    (panels(drawn.iter().map(|&own| (own.0, schedule(picture, &time, own)))))
                },
            ))
        }
        (section(
            "Load over time",
            &format!("{level} in each slice of length {slice}.{trial}"),
            loads(report, picture, &time, &drawn),
        ))
    }
}

/// An older result has only means.
fn levels<'a>(peaks: &'a [f64], means: &'a [f64]) -> &'a [f64] {
    if peaks.is_empty() { means } else { peaks }
}

fn loads(report: &RunReport, picture: &Picture, time: &Scale, drawn: &[Drawn<'_>]) -> Markup {
    let title = if picture.has_demands { "demand" } else { "requests at once" };
    let capacity = report.model.capacity.get() * picture.resources.max(1) as f64;
    let rule = match picture.resources {
        ..=1 => format!("capacity {}", report.model.capacity),
        resources => format!("capacity {} × {resources}", report.model.capacity),
    };
    let chart = |top: f64, areas: &[(&str, &[f64])]| {
        // A capacity far above the load would flatten it.
        let is_near = DWARFED_SHARE * capacity <= top;
        let top = if is_near { top.max(capacity) } else { top };
        let load = Scale::stepped(title, [0.0, top], f64::from(!picture.has_demands), number);
        let mut plot = Plot::new(time, &load);
        areas.iter().for_each(|(class, levels)| plot.area(class, levels));
        match is_near {
            true => plot.rule(capacity, &rule),
            false => plot.caption(&format!("{rule}, off the chart")),
        }
        plot.render()
    };
    let peak = |levels: &[f64]| levels.iter().copied().fold(0.0, f64::max);
    let offered = ("muted", levels(&picture.offered_peaks, &picture.offered));
    let accepted = |own: &Drawn<'_>| peak(levels(&own.2.peaks, &own.2.load));
    let (most_offered, most_accepted) =
        (peak(offered.1), drawn.iter().map(accepted).fold(0.0, f64::max));
    let is_dwarfed = most_accepted > 0.0 && most_accepted < DWARFED_SHARE * most_offered;
    let own = drawn.iter().map(|&(name, class, schedule)| {
        let accepted = (class, levels(&schedule.peaks, &schedule.load));
        match is_dwarfed {
            true => (name, chart(most_accepted, &[accepted])),
            false => (name, chart(most_offered, &[offered, accepted])),
        }
    });
    let apart =
        is_dwarfed.then(|| ("all requests, on their own scale", chart(most_offered, &[offered])));
    html! {
        (key([(swatch("muted"), "offered; what is accepted is in colour")]))
        (panels(apart.into_iter().chain(own)))
    }
}

fn schedule(picture: &Picture, time: &Scale, (name, class, schedule): Drawn<'_>) -> Markup {
    let count = picture.requests.len();
    let summary = format!("{name} accepts {} of {count}", schedule.accepted.len());
    let height = 1.0 / count as f64;
    html! {
        figure.schedule {
            div.ids {
                @for request in &picture.requests { span title=(request.id) { (request.id) } }
            }
            svg role="img" aria-label=(summary) {
                (time.grid())
                @for (index, request) in picture.requests.iter().enumerate() {
                    @let y = |share: f64| at((index as f64 + share) * height);
                    @for pair in request.segments.windows(2) {
                        line.link x1=(at(pair[0].1)) x2=(at(pair[1].0)) y1=(y(0.5)) y2=(y(0.5)) {}
                    }
                    g class=(if schedule.accepted.contains(&index) { class } else { "declined" }) {
                        @for &(start, end) in &request.segments {
                            @let width = at((end - start).max(0.004));
                            rect x=(at(start)) y=(y(0.2)) width=(width) height=(at(0.6 * height)) {}
                        }
                    }
                }
            }
            (time.below())
        }
    }
}
