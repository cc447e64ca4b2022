//! Setting the alarm and its sounds.

use super::checks;
use crate::format;
use crate::services::alarm::ambient::{self, Noise};
use crate::services::alarm::settings::{self, Preferences, change};
use crate::services::alarm::tones::{self, Tone};
use crate::services::alarm::{arm, disarm, real_clock, sleeper, start_night_mode};
use crate::ui::{self, Bound};
use leptos::prelude::*;
use tactus_analysis::sleep::alarm::{Alarm, Plan};
use tactus_record::{Date, WallTime};
use tactus_store::zone::local_offset_min;

/// 5 January 1970.
const A_MONDAY: Date = Date(4);

fn part<T: Copy + 'static>(of: fn(&mut Preferences) -> &mut T) -> Bound<T> {
    ui::bind(move || *of(&mut settings::current().get()), move |value| change(&|preferences| *of(preferences) = value))
}

/// The hour or the minute of the latest time: a count of `unit_min`, below `limit`.
fn time_part(unit_min: u32, limit: u32) -> Bound<u32> {
    let count = move |plan: Plan| plan.latest_min / unit_min % limit;
    let set =
        move |new| change(&|it| it.plan.latest_min = it.plan.latest_min + new * unit_min - count(it.plan) * unit_min);
    ui::bind(move || count(settings::current().read().plan), set)
}

fn length_text(seconds: f64) -> String {
    if seconds == 60.0 { "1 min".into() } else { format::duration(seconds) }
}

fn lengths(label: &str, options: &[u32], unit_s: u32, value: Bound<u32>) -> AnyView {
    let name = |count: u32| if count == 0 { "None".into() } else { length_text((count * unit_s).into()) };
    ui::select(label, options.iter().map(|&count| (count, name(count))).collect::<Vec<(u32, String)>>(), value)
}

pub(super) fn alarm_card() -> AnyView {
    let hours = || {
        let name =
            |hour: u32| format::styled(WallTime::default().plus_s(3600.0 * f64::from(hour)), 0, &[("hour", "numeric")]);
        ui::select("Hour", (0..24).map(|hour| (hour, name(hour))).collect::<Vec<_>>(), time_part(60, 24))
    };
    let minutes: Vec<_> = (0..60).map(|minute| (minute, format!("{minute:02}"))).collect();
    let days = (0..7).map(|day| {
        let date = A_MONDAY.plus_days(day as i32);
        let toggle = move |_| change(&|preferences| preferences.plan.repeat_days[day] ^= true);
        view! {
            <button type="button" on:click=toggle
                aria-pressed=move || settings::current().read().plan.repeat_days[day].to_string()>
                {format::date(date, format::WEEKDAY)}
            </button>
        }
    });
    let is_armed = Memo::new(|_| real_clock().alarm.read().is_some());
    let body = view! {
        <div class="sleep-pair sleep-time" role="group" aria-label="Latest time">{ui::live(hours)}{ui::select("Minute", minutes, time_part(1, 60))}</div>
        <div class="sleep-pair">
            {lengths("Early by up to", &[0, 10, 15, 20, 30, 45, 60, 90], 60, part(|it| &mut it.plan.window_min))}
            {lengths("Snooze", &[20, 60, 120, 180, 300, 540, 600, 900], 1, part(|it| &mut it.plan.snooze_s))}
        </div>
        {ui::muted("With a wearable on, it rings early if you are in light sleep.")}
        <div class="field" role="group" aria-label="Repeat on">
            <span aria-hidden="true">"Repeat on"</span><div class="sleep-days">{days.collect_view()}</div>
        </div>
        <p class:sleep-armed=move || is_armed.get()>{move || promise(is_armed.get())}</p>
        {ui::live(move || if is_armed.get() { armed() } else { unarmed() })}
    };
    ui::card("Wake me by", body)
}

fn promise(is_armed: bool) -> String {
    let now = real_clock().minute.get();
    let alarm =
        real_clock().alarm.get().unwrap_or_else(|| Alarm::arm(settings::current().read().plan, now, &local_offset_min));
    let latest = alarm.deadline(&local_offset_min);
    let (window_min, at) = (alarm.plan().window_min, format::clock(latest));
    // Without a sensor there is no light sleep to ring in.
    let times = match window_min > 0 && sleeper().is_some() {
        true => format!("between {} and {at}", format::clock(latest.plus_s(-60.0 * f64::from(window_min)))),
        false => format!("at {at}"),
    };
    let day = format::styled(latest, local_offset_min(latest), &[("weekday", "long")]);
    let left = length_text(latest.since_s(now).max(0.0)).replace(' ', "\u{a0}");
    format!(
        "{} {day} {times}, {left} from now.",
        if is_armed { "Alarm set. It will ring on" } else { "Not set. It would ring on" }
    )
}

fn unarmed() -> AnyView {
    view! { <div class="sleep-pair">{ui::button("primary", "Set alarm", arm)}{ui::button("", "Night mode", start_night_mode)}</div> }.into_any()
}

fn armed() -> AnyView {
    view! {
        {checks::list()}
        <div class="sleep-pair">{ui::button("primary", "Night mode", start_night_mode)}{ui::button("", "Turn off", disarm)}</div>
    }
    .into_any()
}

pub(super) fn sound_card() -> AnyView {
    let play_noise = || {
        let Preferences { noise, noise_min, .. } = settings::current().get_untracked();
        ambient::play(noise, noise_min.max(1));
    };
    let noise_button = move || match ambient::is_playing() {
        true => ui::button("", "Stop noise", ambient::stop),
        false => ui::button("", "Play noise", play_noise),
    };
    let body = view! {
        <div class="sleep-pair">
            {ui::select("Alarm tone", Tone::NAMED, part(|it| &mut it.tone))}
            {ui::button("", "Test sound", || tones::test(settings::current().read_untracked().tone))}
        </div>
        {ui::muted("It starts softly and rises to this device's media volume, so turn that up.")}
        {ui::toggle("Vibrate too, on a phone", part(|it| &mut it.vibrates))}
        <div class="sleep-pair">
            {ui::select("Bedtime noise", Noise::NAMED, part(|it| &mut it.noise))}
            {lengths("Fades out after", &[10, 20, 30, 45, 60, 120, 480], 60, part(|it| &mut it.noise_min))}
        </div>
        <div class="row">{ui::live(noise_button)}</div>
    };
    ui::card("Sounds", body)
}
