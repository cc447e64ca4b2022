//! The phone's camera as a pulse sensor: gives the state machine its frames, and passes its items on to a feed.

use super::advice;
use crate::browser::camera::{self, BackCamera, FRAME_WIDTH};
use crate::browser::clock;
use crate::services::session::{Feed, FeedOptions, LinkStatus};
use crate::state::spawn;
use futures::future::{AbortHandle, Abortable, select};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use std::cell::RefCell;
use std::pin::pin;
use tactus_devices::{Camera, Coaching, Glimpse};
use tactus_store::{describe, field};
use tactus_ward::Wearer;
use wasm_bindgen::JsValue;
use web_sys::Element;

const TICK_MS: u32 = 500;

/// How the camera is doing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Status {
    pub(crate) coaching: Coaching,
    pub(crate) has_torch: bool,
    pub(crate) colour: Option<&'static str>,
    pub(crate) frames_per_s: u32,
}

const STARTING: Status = Status { coaching: Coaching::NoFrames, has_torch: false, colour: None, frames_per_s: 0 };

global!(
    /// Present while the camera is on.
    pub(crate) fn feed() -> RwSignal<Option<Feed>> = RwSignal::new(None)
);
global!(pub(crate) fn status() -> RwSignal<Status> = RwSignal::new(STARTING));
global!(fn video() -> StoredValue<Option<Element>, LocalStorage> = StoredValue::new_local(None));
global!(fn is_taken() -> StoredValue<bool> = StoredValue::new(false));

/// What the camera sees, to be put in the page.
pub(crate) fn preview() -> Option<Element> {
    video().get_value()
}

/// Reads `wearer`'s pulse from a fingertip, until the feed is stopped. Call it from a tap.
pub(crate) fn connect(wearer: Wearer) {
    advice::clear();
    if !camera::is_available() {
        let remedy = "Open this page at an https:// address, in a recent Chrome, Safari, Edge or Firefox.";
        return advice::report("warning", format!("This browser cannot read a camera here. {remedy}"));
    }
    if std::mem::replace(&mut *is_taken().write_value(), true) {
        return advice::report("info", "The camera is already in use here.".into());
    }
    let reserved = Feed::reserve(wearer);
    spawn(async move {
        let ending = match BackCamera::open().await {
            Ok(device) => run(&device, reserved).await.map(|why| ("warning", why)),
            Err(error) => Some(("error", refusal(&error))),
        };
        reserved.close();
        is_taken().set_value(false);
        // The screen changes as the feed closes, and would take its notice with it.
        TimeoutFuture::new(0).await;
        ending.into_iter().for_each(|(kind, text)| advice::report(kind, text));
    });
}

fn refusal(error: &JsValue) -> String {
    match field(error, "name").as_string().as_deref() {
        Some("NotAllowedError") => {
            "The camera was not allowed. Allow it for this site in the browser's settings, and try again.".into()
        }
        Some("NotFoundError") => "No camera was found on this device.".into(),
        _ => format!(
            "The camera could not be started: {}. Close any other app that uses it.",
            describe(error).trim_end_matches('.')
        ),
    }
}

/// Runs until the feed is stopped, or else gives the reason why it ended.
async fn run(device: &BackCamera, own: Feed) -> Option<String> {
    let machine = RefCell::new(Camera::new(clock::now()));
    let (stop, stopped) = AbortHandle::new_pair();
    own.on_stop(move || stop.abort());
    own.start(FeedOptions { name: Camera::NAME.into(), ..FeedOptions::default() }).set_link(LinkStatus::Connected);
    video().set_value(Some(device.video.clone()));
    status().set(STARTING);
    feed().set(Some(own));

    let (frames, ticks) = (pin!(read_frames(device, &machine, own)), pin!(keep_going(device, &machine, own)));
    let ending = Abortable::new(select(frames, ticks), stopped).await.ok().map(|first| first.factor_first().0);

    device.close();
    video().set_value(None);
    feed().set(None);
    machine.replace(Camera::new(clock::now())).close().into_iter().for_each(|item| own.send(item));
    ending
}

async fn read_frames(device: &BackCamera, machine: &RefCell<Camera>, own: Feed) -> String {
    loop {
        match device.next_frame().await {
            Ok((captured_s, pixels)) => {
                machine.borrow_mut().frame(clock::now(), captured_s, &Glimpse::of(&pixels, FRAME_WIDTH));
                pass_on(machine, own);
            }
            Err(error) => return format!("The camera's frames could not be read: {}", describe(&error)),
        }
    }
}

async fn keep_going(device: &BackCamera, machine: &RefCell<Camera>, own: Feed) -> String {
    // The torch goes out whenever the camera pauses.
    let mut needs_light = true;
    loop {
        device.play();
        machine.borrow_mut().tick(clock::now());
        pass_on(machine, own);
        let (coaching, colour, frames_per_s, is_abandoned) = {
            let machine = machine.borrow();
            (
                machine.coaching(),
                machine.colour(),
                machine.frames_per_s().round() as u32,
                machine.is_abandoned(clock::now()),
            )
        };
        if device.has_ended() {
            return "The camera was switched off by the system or another app.".into();
        } else if is_abandoned {
            return "The camera was switched off, since it found no finger for two minutes.".into();
        }
        let mut has_torch = status().get_untracked().has_torch;
        if std::mem::replace(&mut needs_light, coaching == Coaching::NoFrames) {
            has_torch = device.light_torch().await;
        }
        status().set(Status { coaching, has_torch, colour, frames_per_s });
        TimeoutFuture::new(TICK_MS).await;
    }
}

fn pass_on(machine: &RefCell<Camera>, own: Feed) {
    let items = machine.borrow_mut().take_items();
    items.into_iter().for_each(|item| own.send(item));
}
