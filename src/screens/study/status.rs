//! The wearer's status page: worn, charged, sent.

use super::{HOME, diary, join, lines, swap};
use crate::charts::Ink;
use crate::format;
use crate::services::library;
use crate::services::study::{self, ask, progress, read_until, run};
use crate::state::spawn;
use crate::ui::{self, paragraph, row};
use leptos::prelude::*;
use tactus_record::{Reason, WallTime};
use tactus_store::jobs::study::Wear;
use tactus_store::zone;
use tactus_study::{Membership, Progress};

pub(super) fn view(membership: Membership) -> AnyView {
    // The sync itself reports anything that goes wrong here.
    spawn(async { _ = study::exclusively(Wear::Review).await });
    let invitation = &membership.invitation;
    let collects_raw = invitation.terms.collects_raw;
    let actions = move || {
        let mut actions = vec![ui::button("primary", "Send now", || run(Wear::Sync))];
        if collects_raw {
            actions.push(ui::button("", "Send raw data now", || run(Wear::SyncWithRaw)));
            actions.push(ui::button("", "Free space", free));
        }
        (!study::task().is_running()).then(|| row(actions))
    };
    let status = vec![
        paragraph(format!("You take part as {}. Keep Tactus open while you wear your sensors.", invitation.code)),
        ui::live(|| study::recording().is_none().then(swap::no_sensor_notice)),
        ui::live(move || figures(&progress().read(), collects_raw)),
        study::task().view(),
        ui::live(actions),
    ];
    let terms = vec![
        ui::method("What is sent, and where", join::disclosure(invitation)),
        row(vec![ui::button("danger", "Leave the study", leave)]),
    ];
    vec![
        ui::card(&invitation.terms.title, status),
        ui::live(messages),
        diary::card(),
        ui::card("Your agreement", terms),
    ]
    .into_any()
}

fn figures(progress: &Progress, collects_raw: bool) -> AnyView {
    let worn_s = progress.worn.filter(|(date, _)| *date == format::today()).map(|(_, seconds)| f64::from(seconds));
    let goal = study::settings().map(|settings| format!("Goal: {} h", settings.wear_goal_h)).unwrap_or_default();
    let battery = progress.battery_percent.map(|percent| percent.to_string()).ok_or(Reason::NoData);
    let is_low = progress.battery_percent.is_some_and(|percent| percent < tactus_study::LOW_BATTERY_PERCENT);
    let sent = progress.summaries_sent;
    let sent_on = sent.map(|time| format::styled(time, zone::local_offset_min(time), format::DAY)).unwrap_or_default();
    let mut waiting = vec![(
        "Summaries",
        match progress.waiting_days {
            0 if sent.is_some() => "All sent and verified".into(),
            0 => "None yet".into(),
            days => format!("{} waiting", format::plural(days as usize, "day")),
        },
    )];
    if collects_raw {
        let raw = match progress.waiting_raw_s {
            0.0 if progress.raw_sent.is_some() => "All sent and verified".into(),
            0.0 => "None yet".into(),
            seconds => format!("{} waiting", format::duration(seconds)),
        };
        waiting.push(("Raw data", raw));
    }
    if progress.next_sync != WallTime::default() {
        waiting.push((
            if progress.problem.is_some() { "Next try" } else { "Next sync" },
            format::clock(progress.next_sync),
        ));
    }
    let problem =
        progress.problem.iter().map(|problem| format!("{problem} Your data is kept, and Tactus will try again."));
    let inbox = progress.is_inbox_damaged.then(|| "The coordinator's last message could not be read.".into());
    let notices: Vec<_> = problem.chain(inbox).map(|text| ui::notice("warning", paragraph(text))).collect();
    let stats = vec![
        ui::stat("Worn today", worn_s.map(format::duration).ok_or(Reason::NoData), "", &goal, Ink::TEXT),
        ui::stat("Battery", battery, "%", if is_low { "Low: charge it soon" } else { "Lowest sensor" }, Ink::TEXT),
        ui::stat("Last sent", sent.map(format::clock).ok_or(Reason::NoData), "", &sent_on, Ink::TEXT),
    ];
    view! { {notices}<div class="stats">{stats}</div>{ui::facts(waiting)} }.into_any()
}

fn messages() -> Option<AnyView> {
    let messages = progress().read().inbox.messages.clone();
    let items = messages.iter().rev().map(|message| (message.text.clone(), format::local_date_time(message.sent)));
    (!messages.is_empty()).then(|| ui::card("Messages", lines(items)))
}

pub(super) fn unread_messages() -> AnyView {
    ui::live(|| {
        let newest = progress().read().inbox.messages.last().filter(|last| last.sent > read_until().get())?.clone();
        let read = ui::button("", "Mark as read", move || read_until().set(newest.sent));
        let text = paragraph(format!("From your study: {}", newest.text));
        Some(ui::notice("info", vec![text, row(vec![read, ui::link(HOME, "All messages")])]))
    })
}

fn free() {
    let text = "This removes from this device the raw samples whose upload has been verified. Their heart rate, \
                steps and sleep stay in History, but their traces can no longer be viewed or exported here.";
    ui::confirm(text, "Free space", || ui::attempt(study::exclusively(Wear::Free)));
}

fn leave() {
    let text = "Nothing more will be sent, including anything that is still waiting. Your recordings stay on this \
                device, and what was sent stays with the study.";
    ui::confirm(text, "Leave", || {
        ui::attempt(async {
            study::membership().set(None);
            let news = ask(Wear::Leave).await;
            library::changed();
            news.map(|news| news.into_iter().for_each(ui::toast))
        });
    });
}
