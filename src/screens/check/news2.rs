//! The NEWS2 banner: the score, or what it still needs.

use super::vitals_form;
use crate::ui::{self, Tone};
use leptos::prelude::*;
use tactus_analysis::check::News2Chart;

/// `chart` is absent for a child.
pub(super) fn banner(chart: Memo<Option<News2Chart>>) -> AnyView {
    let show = |chart: Option<News2Chart>| {
        let Some(chart) = chart else {
            return ui::banner(
                Tone::Unknown,
                "NEWS2",
                "No total".into(),
                vec![ui::paragraph("It is not for people under 16.")],
            );
        };
        let (missing, score) = (chart.missing(), &chart.known);
        let tone = match (chart.is_emergency(), chart.is_response_due(), missing.is_empty()) {
            (true, ..) => Tone::Alarm,
            (_, true, _) => Tone::Caution,
            (.., true) => Tone::Calm,
            _ => Tone::Unknown,
        };
        let answer = match (missing.is_empty(), chart.is_response_due()) {
            (true, _) => format!("{} · {}", score.total, score.response),
            (false, true) => format!("At least {} · {}", score.total, score.response),
            (false, false) => "No total yet".into(),
        };
        let raised = score.parts.iter().filter(|(_, points)| *points > 0);
        let raised: Vec<_> = raised.map(|(input, points)| format!("{input}: {points}")).collect();
        let mut details =
            Vec::from_iter((!raised.is_empty()).then(|| ui::paragraph(format!("{}.", raised.join(". ")))));
        if !missing.is_empty() {
            details.push(ui::paragraph(format!("It needs: {}.", missing.join(", "))));
            details.push(ui::row(vec![ui::button("", "Fill them in", vitals_form::go_to_first_missing)]));
        }
        ui::banner(tone, "NEWS2", answer, details)
    };
    view! { <div class="news2" role="status" aria-label="NEWS2 score">{ui::keyed(chart, show)}</div> }.into_any()
}
