//! The profile editor, with a preview that follows each change.

use super::profiles::{LINK, is_template};
use super::{inspector, readings};
use crate::router;
use crate::services::memory;
use crate::services::wearables::{self, Running, remembered};
use crate::state::watch;
use crate::ui::{self, save_text};
use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use tactus_devices::{Field, FieldKind, Profile, Settings};

/// The preview restarts once typing has paused for this long.
const SETTLE_MS: u32 = 400;

/// Changes that were left without saving, with the name of the profile that they were made to.
fn unsaved() -> RwSignal<Option<(String, Profile)>> {
    memory::kept("unsaved profile")
}

fn leave() {
    unsaved().set(None);
    router::go(LINK);
}

#[derive(Clone, Copy)]
struct Draft {
    /// Holds the last valid value of each field.
    profile: RwSignal<Profile>,
    /// The fields whose text is not valid: a channel's index or none, a key, and what is wrong.
    wrong: RwSignal<Vec<(Option<usize>, &'static str, String)>>,
}

fn settings(profile: &mut Profile, channel: Option<usize>) -> Option<&mut Settings> {
    match channel {
        Some(index) => profile.channels.get_mut(index),
        None => Some(&mut profile.settings),
    }
}

impl Draft {
    fn finished(self) -> Result<Profile, String> {
        let mut profile = self.profile.get_untracked();
        profile.name = profile.name.trim().into();
        self.wrong
            .read_untracked()
            .first()
            .map_or_else(|| profile.check(), |wrong| Err(wrong.2.clone()))
            .map(|()| profile)
    }

    fn input(self, channel: Option<usize>, field: &'static Field) -> AnyView {
        let first = settings(&mut self.profile.get_untracked(), channel).map(|settings| settings.get(field).to_owned());
        let typed = RwSignal::new(first.unwrap_or_default());
        let set = move |text: String| {
            let problem =
                settings(&mut self.profile.write(), channel).and_then(|settings| settings.set(field, &text).err());
            self.wrong.write().retain(|wrong| (wrong.0, wrong.1) != (channel, field.key));
            self.wrong.write().extend(problem.map(|problem| (channel, field.key, problem)));
            typed.set(text);
        };
        let bound = ui::bind(move || typed.get(), set);
        let input = match field.kind {
            FieldKind::Choice(options) => ui::select(
                field.label,
                options.iter().map(|&option| (option.to_owned(), option.replace('_', " "))),
                bound,
            ),
            _ => ui::text_field(field.label, "text", bound),
        };
        let problem = move || {
            self.wrong
                .read()
                .iter()
                .find(|wrong| (wrong.0, wrong.1) == (channel, field.key))
                .map(|wrong| wrong.2.clone())
        };
        // One that is wrong stays, since it would stop the saving.
        let is_idle = move || !self.profile.read().uses(field) && problem().is_none();
        view! { <div hidden=is_idle>{input}<small class="wrong" role="status">{problem}</small><small class="muted">{field.help}</small></div> }.into_any()
    }

    fn inputs(self, channel: Option<usize>, fields: &'static [Field]) -> AnyView {
        view! { <div class="device-fields">{fields.iter().map(|field| self.input(channel, field)).collect_view()}</div> }.into_any()
    }

    fn channels(self, fields: &'static [Field]) -> AnyView {
        let count = Memo::new(move |_| self.profile.read().channels.len());
        let reshape = move |change: &dyn Fn(&mut Vec<Settings>)| {
            change(&mut self.profile.write().channels);
            self.wrong.write().retain(|wrong| wrong.0.is_none());
        };
        let channel = move |index: usize| {
            let remove = ui::button("quiet", "Remove", move || reshape(&|channels| drop(channels.remove(index))));
            view! { <fieldset><legend>{format!("Channel {}", index + 1)}</legend>{self.inputs(Some(index), fields)}{remove}</fieldset> }
        };
        let body = view! {
            <p class="muted">"In the order that the board sends them. Each value becomes raw × scale + offset, in mV, mg, ms, bpm, % or °C. Acceleration takes three values, and a counter reveals lost samples."</p>
            {ui::live(move || (0..count.get()).map(channel).collect_view())}
            <div class="row">{ui::button("", "Add channel", move || reshape(&|channels| channels.push(Settings::default())))}</div>
        };
        ui::card("Channels", body)
    }

    fn preview(self) -> AnyView {
        let shown = RwSignal::new(Running::preview(&self.profile.read_untracked(), None));
        let restart = move |port| {
            let Some(old) = shown.try_get_untracked() else { return };
            old.abandon();
            shown.set(Running::preview(&self.profile.read_untracked(), port));
        };
        let (mut timer, mut is_first) = (None, true);
        watch(move || {
            self.profile.track();
            if !std::mem::take(&mut is_first) {
                timer.replace(Timeout::new(SETTLE_MS, move || {
                    restart(shown.try_get_untracked().and_then(Running::port))
                }));
            }
        });
        on_cleanup(move || shown.try_get_untracked().into_iter().for_each(Running::stop));
        let use_device = move || {
            let profile = self.profile.get_untracked();
            ui::attempt(async move { wearables::preview_port(&profile).await.map(|port| restart(Some(port))) });
        };
        let body = move || {
            let running = shown.get();
            let state = move || {
                running.read(|link, _| match (link.problem(), link.counters()) {
                    (Some(problem), _) => problem.into(),
                    (_, counters) => format!("{} packets, {} garbled.", counters.packets, counters.garbled),
                })
            };
            let source = match running.is_twin() {
                true => ui::row(vec![ui::button("", "Preview my device", use_device), ui::demo_badge()]),
                false => ui::muted("Your device. Nothing is recorded."),
            };
            let traffic = inspector::lines(running, 6, RwSignal::new(false));
            view! { {source}<p>{state}</p>{readings::list(running)}{readings::charts(running)}{traffic} }
        };
        ui::card("Preview", ui::live(body))
    }
}

pub(super) fn screen(name: &str) -> AnyView {
    let Some(mut profile) = remembered::profile_named(name) else {
        return ui::sub_page(
            LINK,
            "Profile",
            ui::empty("There is no profile of that name.", ui::link(LINK, "Go to Profiles")),
        );
    };
    let wearable = profile.wearable();
    let former_name = (!is_template(&profile)).then(|| name.to_owned());
    if former_name.is_none() {
        profile.name = "My board".into();
    }
    let left = unsaved().get_untracked().filter(|(of, _)| of == name).map(|(_, changed)| changed);
    let reminder = left.is_some().then(|| {
        ui::notice("info", view! { <p>"Your changes from before are here, and not saved yet."</p>{ui::button("", "Discard them", leave)} })
    });
    let draft = Draft { profile: RwSignal::new(left.unwrap_or_else(|| profile.clone())), wrong: RwSignal::default() };
    let (problem, opened_as) = (RwSignal::new(None), name.to_owned());
    watch(move || {
        let changed = draft.profile.get();
        if changed != profile || unsaved().read_untracked().as_ref().is_some_and(|(of, _)| *of == opened_as) {
            unsaved().set((changed != profile).then(|| (opened_as.clone(), changed)));
        }
        problem.set(None);
    });
    let save =
        move || match draft.finished().and_then(|profile| remembered::save_profile(&profile, former_name.as_deref())) {
            Ok(()) => {
                ui::toast("Profile saved. It is used the next time that the device is connected.");
                leave();
            }
            Err(why) => problem.set(Some(why)),
        };
    let export = move || {
        let saved = draft
            .finished()
            .map(|profile| save_text(&profile.to_json(), "application/json", &format!("{}.json", profile.name)));
        problem.set(saved.err());
    };
    let saved = untrack(remembered::saved_profiles).into_iter().find(|saved| saved.name == name);
    let delete = saved.map(|saved| {
        ui::button("danger", if saved.name == wearable.name { "Restore defaults" } else { "Delete" }, move || {
            let saved = saved.clone();
            remembered::delete_profile(&saved.name);
            ui::toast_with("Profile removed.", "Undo", move || _ = remembered::save_profile(&saved, Some(&saved.name)));
            leave();
        })
    });
    let rename = ui::bind(move || draft.profile.read().name.clone(), move |name| draft.profile.write().name = name);
    let has_channels = !wearable.channel_fields.is_empty();
    let body = view! {
        {reminder}
        <div class="columns profile-editor">
            <div class="page">
                {ui::card(if has_channels { "The board" } else { "Assumptions" }, (ui::text_field("Profile name", "text", rename), draft.inputs(None, wearable.fields)))}
                {has_channels.then(|| draft.channels(wearable.channel_fields))}
                {ui::live(move || problem.get().map(|why| ui::notice("error", why)))}
                <div class="row">{ui::button("primary", "Save", save)}{ui::button("", "Export", export)}{delete}</div>
            </div>
            {draft.preview()}
        </div>
    };
    ui::sub_page(LINK, name, body)
}
