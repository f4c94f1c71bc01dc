//! The load over time, and the schedules of a small trace.

use maud::{Markup, Render, html};

use crate::{
    html::{
        draw::{Plot, Scale, at, colour_of, key, number, panels, swatch},
        parts::section,
    },
    picture::{DrawnSchedule, Picture},
    run::RunReport,
};

/// A load under this share of the tallest thing in its chart is too flat to read.
const DWARFED_SHARE: f64 = 0.2;

/// A schedule with its name, and the class that colours it.
struct Named<'a> {
    name: &'a str,
    class: &'static str,
    schedule: &'a DrawnSchedule,
}

pub fn sections(report: &RunReport) -> Markup {
    let Some(picture) = report.picture.as_ref().filter(|picture| !picture.offered.is_empty())
    else {
        return html! {};
    };
    let is_exact = report.optimum.is_some_and(|optimum| optimum.is_exact());
    let name = if is_exact { "an optimal schedule" } else { "the best schedule found" };
    let best = picture.best.iter().map(|schedule| Named { name, class: "best", schedule });
    let names = report.results.iter().map(|result| &result.selector);
    let of_selectors = names.zip(&picture.selectors).map(|(name, schedule)| Named {
        name,
        class: colour_of(name),
        schedule,
    });
    let drawn: Vec<_> = best.chain(of_selectors).collect();
    let trial = " A selector that draws on chance is shown in its first trial.";
    let slice = &picture.slice;
    let level = if picture.offered_peaks.is_empty() { "The mean" } else { "The peak" };
    let time = Scale::marked(&picture.time_title, picture.time_marks.clone());
    // There nearly every slice peaks at 1, so a chart of the load would be a solid rectangle.
    let is_one_at_a_time = report.model.capacity.get() == 1.0 && !picture.has_demands;
    html! {
        @if !picture.requests.is_empty() {
            (section(
                "The schedules",
                &format!("One line for each request, in the order of arrival.{trial}"),
                html! {
                    (key([(swatch("declined"), "declined; what is accepted is in colour")]))
                    (panels(drawn.iter().map(|named| (named.name, schedule(picture, &time, named)))))
                },
            ))
        }
        @if !is_one_at_a_time {
            (section(
                "Load over time",
                &format!("{level} in each slice of length {slice}.{trial}"),
                loads(report, picture, &time, &drawn),
            ))
        }
    }
}

/// The peaks, or the means for a result that was saved without peaks.
fn levels<'a>(peaks: &'a [f64], means: &'a [f64]) -> &'a [f64] {
    if peaks.is_empty() { means } else { peaks }
}

/// A chart of the load of each schedule, in front of the offered load unless that would dwarf it.
fn loads(report: &RunReport, picture: &Picture, time: &Scale, drawn: &[Named<'_>]) -> Markup {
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
    let accepted =
        |Named { schedule, .. }: &Named<'_>| peak(levels(&schedule.peaks, &schedule.load));
    let (most_offered, most_accepted) =
        (peak(offered.1), drawn.iter().map(accepted).fold(0.0, f64::max));
    let is_dwarfed = most_accepted > 0.0 && most_accepted < DWARFED_SHARE * most_offered;
    let of_schedules = drawn.iter().map(|&Named { name, class, schedule }| {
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
        (panels(apart.into_iter().chain(of_schedules)))
    }
}

/// A line for each request, in colour if the schedule accepts it.
fn schedule(
    picture: &Picture,
    time: &Scale,
    &Named { name, class, schedule }: &Named<'_>,
) -> Markup {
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
            (time.labels_below())
        }
    }
}
