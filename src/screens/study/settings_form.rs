//! The coordinator's form for a study's settings.

use crate::ui;
use leptos::prelude::*;
use tactus_study::{Prompts, RawSchedule, Settings};

/// What has been typed, which may not make sense yet.
#[derive(Clone, Copy)]
pub(super) struct SettingsForm {
    wake: RwSignal<String>,
    bed: RwSignal<String>,
    swap: RwSignal<String>,
    is_random: RwSignal<bool>,
    count: RwSignal<Option<f64>>,
    times: RwSignal<String>,
    activities: RwSignal<String>,
    is_nightly: RwSignal<bool>,
    goal_h: RwSignal<Option<f64>>,
}

fn clock(minute: u16) -> String {
    format!("{:02}:{:02}", minute / 60, minute % 60)
}

fn minute(text: &str) -> Result<u16, String> {
    let number = |part: &str, limit: u16| part.parse::<u16>().ok().filter(|&number| number < limit);
    let minute = text.split_once(':').and_then(|(hours, minutes)| Some(number(hours, 24)? * 60 + number(minutes, 60)?));
    minute.ok_or_else(|| format!("“{text}” is not a time of day. Write it like 14:30."))
}

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim).filter(|item| !item.is_empty())
}

fn whole(number: RwSignal<Option<f64>>, name: &str) -> Result<u8, String> {
    let whole = number.get_untracked().filter(|number| number.fract() == 0.0);
    whole.map(|number| number as u8).ok_or_else(|| format!("{name} must be a whole number, up to 24."))
}

impl SettingsForm {
    pub(super) fn new(settings: &Settings) -> Self {
        let (count, times) = match &settings.prompts {
            Prompts::Random(count) => (*count, Vec::new()),
            Prompts::At(times) => (4, times.iter().copied().map(clock).collect()),
        };
        Self {
            wake: RwSignal::new(clock(settings.wake_min)),
            bed: RwSignal::new(clock(settings.bed_min)),
            swap: RwSignal::new(settings.swap_min.map(clock).unwrap_or_default()),
            is_random: RwSignal::new(matches!(settings.prompts, Prompts::Random(_))),
            count: RwSignal::new(Some(count.into())),
            times: RwSignal::new(times.join(", ")),
            activities: RwSignal::new(settings.activities.join(", ")),
            is_nightly: RwSignal::new(settings.raw == RawSchedule::Nightly),
            goal_h: RwSignal::new(Some(settings.wear_goal_h.into())),
        }
    }

    /// The worker checks that they fit together.
    pub(super) fn read(self) -> Result<Settings, String> {
        let swap = self.swap.get_untracked();
        Ok(Settings {
            wake_min: minute(&self.wake.get_untracked())?,
            bed_min: minute(&self.bed.get_untracked())?,
            swap_min: (!swap.is_empty()).then(|| minute(&swap)).transpose()?,
            prompts: match self.is_random.get_untracked() {
                true => Prompts::Random(whole(self.count, "Prompts a day")?),
                false => Prompts::At(items(&self.times.get_untracked()).map(minute).collect::<Result<_, _>>()?),
            },
            activities: items(&self.activities.get_untracked()).map(String::from).collect(),
            raw: if self.is_nightly.get_untracked() { RawSchedule::Nightly } else { RawSchedule::OnDemand },
            wear_goal_h: whole(self.goal_h, "The wear goal")?,
        })
    }

    pub(super) fn view(self, collects_raw: bool) -> AnyView {
        let prompts = move || match self.is_random.get() {
            true => ui::number_field("Prompts a day (0 for none)", [0.0, 24.0], self.count.into()),
            false => ui::text_field("Prompt times, like 10:00, 15:30", "text", self.times.into()),
        };
        let raw = [(true, "Nightly"), (false, "On request")];
        let fields = vec![
            ui::text_field("Awake from", "time", self.wake.into()),
            ui::text_field("Awake until", "time", self.bed.into()),
            ui::choice("Ask what they are doing", [(true, "Random"), (false, "Scheduled")], self.is_random.into()),
            ui::live(prompts),
        ];
        let sensors = vec![
            ui::text_field("Daily swap (empty for none)", "time", self.swap.into()),
            ui::number_field("Wear goal, hours a day", [1.0, 24.0], self.goal_h.into()),
            collects_raw.then(|| ui::choice("Send raw data", raw, self.is_nightly.into())).into_any(),
        ];
        vec![
            ui::group("study-fields", fields),
            ui::text_field("Answers to prompts, with commas between", "text", self.activities.into()),
            ui::group("study-fields", sensors),
        ]
        .into_any()
    }
}
