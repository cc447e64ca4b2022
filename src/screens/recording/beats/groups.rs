//! The counts of each type, and the beats in groups by shape.

use super::{Opened, ink, read, stepper};
use crate::panels::ecg_paper::{MM_PER_S, Patch};
use crate::services::corrections;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::holter::{BeatType, Early, Group, Tally, Wanted};

const HEIGHT_MM: f64 = 12.0;
const AT_FIRST: usize = 6;
const METHOD: &str = "Software compares each beat's shape and timing with its neighbours'. It is wrong for some beats, \
    more so in noise, so look at a few from each group. A pair is two early beats in a row, a run is three or more, and \
    bigeminy is three or more that take turns with usual beats. This is not a diagnosis.";

pub(super) fn card(opened: Opened) -> AnyView {
    let counts = move || {
        let tally = read(opened, |found, holter| Tally::of(&found.beats, &holter.labels)).unwrap_or_default();
        let stat = |beat_type: BeatType, count: usize, unit: &str, detail: &str| {
            let label = format!("{}: {}", beat_type.letter(), beat_type.name().to_lowercase());
            ui::stat(&label, Ok(format::count(count as f64)), unit, detail, ink(beat_type))
        };
        let early = |beat_type, early: &Early| {
            stat(beat_type, early.beats, &early.share_text(), &early.patterns_text().unwrap_or_default())
        };
        vec![
            early(BeatType::Ventricular, &tally.ventricular),
            early(BeatType::EarlyNarrow, &tally.narrow),
            stat(BeatType::Usual, tally.usual, "", ""),
            stat(BeatType::Unsure, tally.unsure, "", ""),
        ]
    };
    let groups = Memo::new(move |_| read(opened, |_, holter| holter.groups.clone()).unwrap_or_default());
    let most = RwSignal::new(AT_FIRST);
    let tiles = move || {
        let groups = groups.get();
        // One scale for all, so that their sizes can be compared.
        let values = groups.iter().take(AT_FIRST).flat_map(|group| &group.wave).map(|&value| f64::from(value));
        let length_s = f64::from(Group::STEP_MS) / 1000.0 * groups.first().map_or(0, |group| group.wave.len()) as f64;
        let patch = Patch::fitting(values, [length_s * MM_PER_S, HEIGHT_MM], 1.6e6);
        let tiles =
            (0..).zip(&groups).take(most.get()).map(|(place, group)| untrack(|| tile(opened, place, group, patch)));
        let more =
            (groups.len() > most.get()).then(|| ui::button("", "Show the rarer shapes", move || most.set(usize::MAX)));
        view! { <ul class="beat-groups" aria-label="Groups by shape">{tiles.collect::<Vec<_>>()}</ul>{ui::row(vec![more.into_any(), stepper::undo(opened)])} }
    };
    let method = ui::method("How beats get their types", ui::muted(METHOD));
    view! { <section class="card wide"><h2>"Beats"</h2><div class="stats beat-counts">{ui::live(counts)}</div>{ui::live(tiles)}{method}</section> }
        .into_any()
}

fn tile(opened: Opened, place: u8, group: &Group, patch: Patch) -> AnyView {
    let (name, wanted) = (format!("Group {}", place + 1), Wanted::Group(place));
    let counts = Memo::new(move |_| {
        let mut counts = [0; 4];
        read(opened, |_, holter| {
            holter.labels.iter().filter(|it| wanted.includes(it)).for_each(|it| counts[it.beat_type as usize] += 1)
        });
        counts
    });
    let present = move || BeatType::ALL.into_iter().zip(counts.get()).filter(|&(_, count)| count > 0);
    let text = move || {
        present()
            .map(|(it, count)| format!("{} {}", format::count(f64::from(count)), it.letter()))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let colour =
        move || format!("--ink: var({})", ink(present().max_by_key(|it| it.1).map_or(BeatType::Usual, |it| it.0)).0);
    let show = move || super::show_first(opened, wanted);
    let retype = move |to: Option<BeatType>| {
        let first_s = untrack(|| {
            read(opened, |found, holter| {
                Some(found.beats[wanted.step(&found.beats, &holter.labels, f64::MIN, true)?].t_s)
            })
        });
        if let Some((to, t_s)) = to.zip(first_s.flatten()) {
            corrections::change(opened.id(), move |corrections| corrections.retype_group(t_s, to));
        }
    };
    let only = move || present().next().filter(|_| present().count() == 1).map(|it| it.0);
    let types = BeatType::ALL.map(|it| (Some(it), it.letter().to_string()));
    let points = group
        .wave
        .iter()
        .zip(0..)
        .map(|(&value, at)| [f64::from(at) * f64::from(Group::STEP_MS) / 1000.0, value.into()]);
    view! {
        <li style=colour aria-label=name.clone()>
            {patch.view(format!("The shape of {}", name.to_lowercase()), patch.path(points))}
            <p><b>{name.clone()}</b><small>{text}</small></p>
            <div class="row fields">
                {ui::select("All are", [(None, "Mixed".to_owned())].into_iter().chain(types), ui::bind(only, retype))}
                {ui::button("", "Show", show)}
            </div>
        </li>
    }
    .into_any()
}
