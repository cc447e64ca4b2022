//! Shows a file's first rows and asks what they leave unclear.

use crate::services::imports::{self, outcomes};
use crate::ui;
use leptos::prelude::*;
use tactus_formats::{Question, Topic};
use tactus_store::jobs::files::{Fate, Imported};

const RATE_HZ: [f64; 2] = [0.001, 20_000.0];

pub(super) fn dialog(outcome: &Imported, question: &Question, all: &[Imported]) -> AnyView {
    let is_alike = |other: &&Imported| matches!(&other.fate, Fate::Unclear(asked) if asked.topic == question.topic && asked.preview.first() == question.preview.first());
    let alike: Vec<_> = all.iter().filter(is_alike).map(|other| (other.index, other.answers.clone())).collect();
    let (topic, index, label) = (question.topic, outcome.index, format!("Opening {}", outcome.title));
    let (fields, answer) = fields(question);
    let for_all = RwSignal::new(false);
    let toggle = (alike.len() > 1)
        .then(|| ui::toggle(&format!("The same for all {} files like this", alike.len()), for_all.into()));
    let submit = move || {
        let Some(answer) = answer.get_untracked() else { return };
        let mut answered = alike[..if for_all.get_untracked() { alike.len() } else { 1 }].to_vec();
        answered.iter_mut().for_each(|(_, answers)| drop(answers.insert(topic, answer.clone())));
        imports::run(label.clone(), answered);
    };
    let skip = move || {
        if let Some(outcome) = outcomes().write().get_mut(index)
            && let Fate::Unclear(question) = &outcome.fate
        {
            outcome.fate = Fate::Refused(format!("{} Open the file again to answer this.", question.text));
        }
    };
    let open = view! { <button class="primary" disabled=move || answer.read().is_none()>"Open"</button> };
    let body = vec![
        ui::paragraph(&question.text),
        preview(&question.preview),
        ui::group("row fields", fields),
        toggle.into_any(),
        ui::group("row end", vec![ui::button("", "Skip this file", skip), open.into_any()]),
    ];
    let form = ui::form("stack question", submit, body);
    ui::dialog(&format!("How should “{}” be read?", outcome.title), skip, form)
}

fn column_name(index: usize, name: &str) -> String {
    if name.is_empty() { format!("Column {}", index + 1) } else { name.into() }
}

fn preview(rows: &[Vec<String>]) -> AnyView {
    let Some((names, rows)) = rows.split_first() else { return ().into_any() };
    let names = names.iter().enumerate().map(|(index, name)| view! { <th scope="col">{column_name(index, name)}</th> });
    let row = |cells: &Vec<String>| view! { <tr>{cells.iter().map(|cell| view! { <td>{cell.clone()}</td> }).collect_view()}</tr> };
    view! {
        <div class="scroll" tabindex="0" role="region" aria-label="The first rows">
            <table><thead><tr>{names.collect_view()}</tr></thead><tbody>{rows.iter().map(row).collect_view()}</tbody></table>
        </div>
    }
    .into_any()
}

/// The inputs, and the answer once it is complete. None is chosen beforehand, so that none is accepted unread.
fn fields(question: &Question) -> (Vec<AnyView>, Memo<Option<String>>) {
    let select = |label: &str, unchosen: Option<&str>| {
        let picked = RwSignal::new(if unchosen.is_some() { String::new() } else { "-".into() });
        let choices = question.choices.iter().map(|choice| (choice.answer.clone(), choice.label.clone()));
        let options: Vec<_> =
            unchosen.map(|text| (String::new(), text.to_owned())).into_iter().chain(choices).collect();
        (ui::select(label, options, picked.into()), picked)
    };
    let label = match question.topic {
        Topic::Rate => {
            let rate_hz = RwSignal::new(None::<f64>);
            let field = ui::number_field("Samples a second (Hz)", RATE_HZ, rate_hz.into());
            return (vec![field], Memo::new(move |_| rate_hz.get().map(|rate_hz| rate_hz.to_string())));
        }
        Topic::Columns => {
            let names = question.preview.first().into_iter().flatten().enumerate();
            let selects = names
                .map(|(index, name)| select(&column_name(index, name), (!name.is_empty()).then_some("As it is named")));
            let (fields, picks): (Vec<_>, Vec<_>) = selects.unzip();
            let answer = Memo::new(move |_| {
                let names: Vec<String> = picks.iter().map(|picked| picked.get()).collect();
                names.iter().any(|name| !["", "-", "time", "date"].contains(&name.as_str())).then(|| names.join(","))
            });
            return (fields, answer);
        }
        Topic::DateOrder => "Date order",
        Topic::Decimal => "Decimal mark",
        Topic::TimeUnit | Topic::EcgUnit | Topic::AccelerationUnit | Topic::IntervalUnit => "Unit",
    };
    let (field, picked) = select(label, Some("Choose…"));
    (vec![field], Memo::new(move |_| Some(picked.get()).filter(|answer| !answer.is_empty())))
}
