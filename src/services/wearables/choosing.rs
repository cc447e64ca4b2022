//! From a tap to a running link: the chooser, and finding out what was chosen.

use super::bluetooth::Listing;
use super::running::{Running, running, unused_key};
use super::{Port, advice, bluetooth, remembered, serial};
use crate::services::session::{Feed, Session};
use crate::state::spawn;
use crate::ui;
use futures::channel::oneshot;
use futures::future::{Either, select};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use std::rc::Rc;
use tactus_devices::{Characteristic, Link, Profile, Transport, Wearable};
use tactus_record::RecordingId;
use tactus_store::{describe, field};
use tactus_ward::Wearer;
use wasm_bindgen::JsValue;

const CONNECT_DEADLINE_MS: u32 = 20_000;
const RETRY_MS: u32 = 1000;
const NOT_LISTED: &str = "If yours was not listed, put it on to wake it, and close any other app that uses it.";

#[derive(Clone, Default)]
pub(crate) struct Wish {
    /// What the device is; absent to find out.
    pub(crate) profile: Option<Profile>,
    /// List every Bluetooth device nearby, for one that does not advertise its service.
    pub(crate) every_device: bool,
    /// The owner's cut-off recording to go on with.
    pub(crate) resume: Option<RecordingId>,
}

/// A kind of notice, and its text.
type Failure = (&'static str, String);

global!(
    /// The name of a device whose kind the user is being asked.
    pub(crate) fn unknown_device() -> RwSignal<Option<String>> = RwSignal::new(None)
);
global!(
    /// A remembered device that cannot be reached must not stand in the way of the chooser.
    fn has_tried_remembered() -> StoredValue<bool> = StoredValue::new(false)
);
global!(fn kind_answer() -> StoredValue<Option<oneshot::Sender<Profile>>> = StoredValue::new(None));

pub(crate) fn answer_kind(profile: Option<Profile>) {
    unknown_device().set(None);
    if let Some((sender, profile)) = kind_answer().write_value().take().zip(profile) {
        let _ = sender.send(profile);
    }
}

async fn ask_kind(name: &str) -> Option<Profile> {
    let (sender, answer) = oneshot::channel();
    kind_answer().set_value(Some(sender));
    unknown_device().set(Some(name.into()));
    answer.await.ok()
}

/// Opens the browser's chooser, and puts what is chosen on `wearer`. Call it from a tap.
pub(crate) fn choose(wearer: Wearer, wish: Wish) {
    advice::clear();
    let feed = Feed::reserve(wearer);
    spawn(async move {
        if let Err((kind, text)) = begin(feed, wish).await {
            feed.close();
            advice::report(kind, text);
        }
    });
}

/// Opens the chooser for a lost device, and goes on with the same link, wearer and recording. Call it from a tap.
pub(crate) fn choose_again(running: Running) {
    let Some(name) = running.port().map(|port| bluetooth::name_of(port.handle())) else { return };
    let profile = untrack(|| running.read(|link, _| link.log().profile().clone()));
    ui::attempt(async move {
        let gatt = match bluetooth::choose(&[profile], name.as_deref().map_or(Listing::All, Listing::Named)).await {
            Ok(gatt) => gatt,
            Err(error) => {
                let (kind, text) = chooser_failure(&error, NOT_LISTED);
                advice::report(kind, text);
                return Ok(());
            }
        };
        if gatt.name() != name {
            return Err("That is another device. Use Connect to add it.".into());
        }
        if !running.uses(&*gatt) {
            unused(&*gatt).map_err(|failure| failure.1)?;
        }
        running.change_port(gatt).await;
        Ok(())
    });
}

/// Opens the chooser for a profile that is still being written.
pub(crate) async fn preview_port(profile: &Profile) -> Result<Rc<dyn Port>, String> {
    let port = match profile.transport() {
        Transport::Serial { baud_rate } => choose_serial(baud_rate).await,
        Transport::Bluetooth => choose_bluetooth(Some(profile), Listing::All).await.map(|gatt| gatt as Rc<dyn Port>),
    };
    port.map_err(|failure| failure.1)
}

async fn begin(feed: Feed, wish: Wish) -> Result<(), Failure> {
    let (port, key, profile): (Rc<dyn Port>, _, _) =
        match wish.profile.as_ref().map(|profile| (profile, profile.transport())) {
            Some((profile, Transport::Serial { baud_rate })) => {
                (choose_serial(baud_rate).await?, profile.name.clone(), profile.clone())
            }
            _ => {
                let listing = if wish.every_device { Listing::All } else { Listing::Known };
                let gatt = match remembered_device(&wish).await {
                    Some(gatt) => gatt,
                    None => choose_bluetooth(wish.profile.as_ref(), listing).await?,
                };
                let name = gatt.name().unwrap_or_else(|| "Unnamed device".into());
                let profile = identify(&gatt, &name, wish.profile).await;
                if profile.is_err() {
                    gatt.disconnect().await;
                    gatt.release();
                }
                (gatt, name, profile?)
            }
        };
    if let Some(id) = wish.resume
        && let Err(why) = Session::resume(&id).await
    {
        ui::toast(format!("{why} A new recording has been started."));
    }
    advice::clear();
    Running::real(&profile, port, unused_key(&key), feed);
    Ok(())
}

/// A cut-off recording's device needs no chooser in a browser that remembers it.
async fn remembered_device(wish: &Wish) -> Option<Rc<bluetooth::Gatt>> {
    if wish.resume.is_none() || std::mem::replace(&mut *has_tried_remembered().write_value(), true) {
        return None;
    }
    bluetooth::allowed(&remembered::last_key()?).await.filter(|gatt| unused(&**gatt).is_ok())
}

async fn first_contact(gatt: &bluetooth::Gatt) -> Result<Vec<Characteristic>, String> {
    let mut attempts = 0;
    loop {
        attempts += 1;
        match select(Box::pin(gatt.connect()), TimeoutFuture::new(CONNECT_DEADLINE_MS)).await {
            Either::Left((Err(_), _)) if attempts < Link::FIRST_ATTEMPTS => {}
            Either::Left((found, _)) => return found.map_err(|error| describe(&error)),
            Either::Right(_) => return Err("It did not answer in time.".into()),
        }
        gatt.disconnect().await;
        TimeoutFuture::new(RETRY_MS).await;
    }
}

async fn identify(gatt: &bluetooth::Gatt, name: &str, wished: Option<Profile>) -> Result<Profile, Failure> {
    advice::report("info", format!("Connecting to {name}…"));
    let found = first_contact(gatt).await.map_err(|why| ("error", could_not_connect(name, &why)))?;
    let remembered = || {
        remembered::profile_named(&remembered::recall(name).profile?)
            .filter(|it| it.transport() == Transport::Bluetooth)
    };
    match wished.or_else(remembered).or_else(|| Wearable::recognise(name, &found).map(Profile::new)) {
        Some(profile) => Ok(profile),
        None if found.is_empty() => Err((
            "error",
            format!("{name} offers no service that Tactus knows. Give its service UUID in a profile, under Devices."),
        )),
        None => ask_kind(name).await.ok_or(("info", format!("{name} was not connected."))),
    }
}

pub(super) fn could_not_connect(name: &str, why: &str) -> String {
    let why = why.trim_end_matches('.');
    format!(
        "Could not connect to {name}: {why}. Check that it is switched on, close by, and not in use by another app."
    )
}

async fn choose_bluetooth(profile: Option<&Profile>, listing: Listing<'_>) -> Result<Rc<bluetooth::Gatt>, Failure> {
    if let Some(remedy) = advice::for_missing_bluetooth() {
        return Err(("warning", remedy));
    }
    let profiles: Vec<Profile> = untrack(remembered::saved_profiles).into_iter().chain(profile.cloned()).collect();
    let gatt = bluetooth::choose(&profiles, listing).await;
    let gatt = gatt.map_err(|error| chooser_failure(&error, NOT_LISTED))?;
    unused(&*gatt).map(|()| gatt)
}

async fn choose_serial(baud_rate: u32) -> Result<Rc<dyn Port>, Failure> {
    if !serial::is_available() {
        return Err(("warning", "This browser has no Web Serial. Open this page over https in Chrome or Edge on a computer, or in Chrome 138 or later on Android.".into()));
    }
    let hint =
        "A Bluetooth serial device is listed only once it is paired in the system's settings. A Wocket's PIN is 1234.";
    let port = serial::choose(baud_rate).await.map_err(|error| chooser_failure(&error, hint))?;
    unused(&*port).map(|()| port as Rc<dyn Port>)
}

fn unused(port: &dyn Port) -> Result<(), Failure> {
    let is_in_use = running().read_untracked().iter().any(|running| running.uses(port));
    if is_in_use { Err(("info", "That device is already connected.".into())) } else { Ok(()) }
}

fn chooser_failure(error: &JsValue, hint: &str) -> Failure {
    let why = describe(error);
    // A cancelled chooser and a missing adapter have the same error name, and differ only in their wording.
    if field(error, "name") == "NotFoundError" && (why.contains("cancel") || why.contains("select")) {
        ("info", format!("No device was chosen. {hint}"))
    } else if why.contains("user gesture") {
        // The drivers arrive after the first screen, and a tap counts only for a few seconds.
        ("info", "Tactus was still loading, and is ready now. Tap Connect again.".into())
    } else {
        (
            "error",
            format!(
                "The browser could not look for devices: {why} Switch Bluetooth on, and let the browser use it in the system's settings."
            ),
        )
    }
}
