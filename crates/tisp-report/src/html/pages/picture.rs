//! The load over time, and the schedules of a small trace.

use maud::{Markup, Render, html};

use crate::{
    html::{
        draw::{Plot, Scale, at, key, number, panels, swatch},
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
    let drawn: Vec<Drawn<'_>> =
        best.chain(selectors.map(|(result, own)| (&*result.selector, "main", own))).collect();
    let trial = " A selector that draws on chance is shown in its first trial.";
    let slice = &picture.slice;
    let time = Scale::marked(&picture.time_title, picture.time_marks.clone());
    html! {
        @if !picture.requests.is_empty() {
            (section(
                "The schedules",
                &format!("One line for each request, in the order of arrival.{trial}"),
                html! {
                    (colours(picture, ("declined", "declined")))
                    (panels(drawn.iter().map(|&own| (own.0, schedule(picture, &time, own)))))
                },
            ))
        }
        (section(
            "Load over time",
            &format!("Means over slices of length {slice}, so true peaks are higher.{trial}"),
            loads(picture, &time, &drawn),
        ))
    }
}

fn colours(picture: &Picture, others: (&str, &str)) -> Markup {
    let best = picture.best.as_ref().map(|_| ("best", "accepted with hindsight"));
    let entries = [Some(("main", "accepted")), Some(others), best];
    key(entries.into_iter().flatten().map(|(class, meaning)| (swatch(class), meaning)))
}

fn loads(picture: &Picture, time: &Scale, drawn: &[Drawn<'_>]) -> Markup {
    let title = if picture.has_demands { "demand" } else { "requests at once" };
    let chart = |top: f64, areas: &[(&str, &[f64])]| {
        let load = Scale::linear(title, [0.0, top], number);
        let mut plot = Plot::new(time, &load);
        areas.iter().for_each(|(class, levels)| plot.area(class, levels));
        plot.render()
    };
    let peak = |levels: &[f64]| levels.iter().copied().fold(0.0, f64::max);
    let offered = ("muted", picture.offered.as_slice());
    let most_offered = peak(&picture.offered);
    let most_accepted = drawn.iter().map(|own| peak(&own.2.load)).fold(0.0, f64::max);
    let is_dwarfed = most_accepted > 0.0 && most_accepted < DWARFED_SHARE * most_offered;
    let own = drawn.iter().map(|&(name, class, schedule)| match is_dwarfed {
        true => (name, chart(most_accepted, &[(class, &schedule.load)])),
        false => (name, chart(most_offered, &[offered, (class, &schedule.load)])),
    });
    let apart =
        is_dwarfed.then(|| ("all requests, on their own scale", chart(most_offered, &[offered])));
    html! { (colours(picture, ("muted", "offered"))) (panels(apart.into_iter().chain(own))) }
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
