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

/// A schedule with its name and the class that colours it.
type Drawn<'a> = (&'a str, &'static str, &'a Schedule);

pub fn sections(report: &RunReport) -> Markup {
    let Some(picture) = report.picture.as_ref().filter(|picture| !picture.offered.is_empty()) else {
        return html! {};
    };
    let is_exact = report.optimum.is_some_and(|optimum| optimum.is_exact());
    let best_name = if is_exact { "an optimal schedule" } else { "the best schedule found" };
    let best = picture.best.iter().map(|best| (best_name, "best", best));
    let selectors = report.results.iter().zip(&picture.selectors);
    let drawn: Vec<Drawn<'_>> =
        best.chain(selectors.map(|(result, own)| (&*result.selector, "main", own))).collect();
    let trial = " A selector that draws on chance is shown in its first trial.";
    let time = Scale::marked(&picture.time_title, picture.time_marks.clone());
    html! {
        @if !picture.requests.is_empty() {
            (section(
                "The schedules",
                &format!("One line for each request, in the order of arrival.{trial}"),
                html! {
                    (colours(picture, "declined"))
                    (panels(drawn.iter().map(|&own| (own.0, schedule(picture, &time, own)))))
                },
            ))
        }
        (section(
            "Load over time",
            &format!("The mean over each slice of length {}, so peaks are higher.{trial}", picture.slice),
            html! { (colours(picture, "muted")) (loads(picture, &time, &drawn)) },
        ))
    }
}

fn colours(picture: &Picture, declined_class: &str) -> Markup {
    let best = picture.best.as_ref().map(|_| ("best", "accepted with hindsight"));
    let entries = [Some(("main", "accepted")), Some((declined_class, "declined")), best];
    key(entries.into_iter().flatten().map(|(class, meaning)| (swatch(class), meaning)))
}

fn loads(picture: &Picture, time: &Scale, drawn: &[Drawn<'_>]) -> Markup {
    let title = if picture.has_demands { "demand" } else { "requests at once" };
    let load = Scale::linear(title, picture.offered.iter().copied().chain([0.0]), number);
    panels(drawn.iter().map(|&(name, class, schedule)| {
        let mut plot = Plot::new(time, &load);
        plot.area("muted", &picture.offered);
        plot.area(class, &schedule.load);
        (name, plot.render())
    }))
}

fn schedule(picture: &Picture, time: &Scale, (name, class, schedule): Drawn<'_>) -> Markup {
    let count = picture.requests.len();
    let height = 1.0 / count as f64;
    html! {
        figure.schedule {
            div.ids { @for request in &picture.requests { span title=(request.id) { (request.id) } } }
            svg role="img" aria-label={ (name) " accepts " (schedule.accepted.len()) " of " (count) } {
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
