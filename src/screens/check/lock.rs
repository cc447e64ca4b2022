//! An optional PIN for a shared device. It hides screens; it does not encrypt.

use super::visit::{self, Phase};
use crate::browser::{call, listen};
use crate::router::Route;
use crate::state::stored;
use crate::ui;
use gloo_timers::callback::Interval;
use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use tactus_record::WallTime;
use tactus_store::{describe, field, object, random_id, zone};

const SHORTEST_PIN: usize = 4;
const IDLE_S: f64 = 300.0;
const FREE_TRIES: u32 = 5;
const WAIT_S: f64 = 30.0;
const HASH_ROUNDS: u32 = 200_000;

const PROTECTS: &str = "The lock stops someone who picks up this device from opening People, History, earlier checks, \
    Backup or Studies. Live, Sleep, Activity, the board and the check in progress stay open. It closes after five minutes \
    without a touch, and whenever the page is loaded.";
const DOES_NOT_PROTECT: &str = "It does not encrypt anything. Anyone who can use the browser's developer tools or read the \
    device's storage can read every record, and downloaded files are outside it. A forgotten PIN cannot be reset, short of \
    clearing this site's data, which erases everything.";

#[derive(Clone, Serialize, Deserialize)]
struct Lock {
    salt: String,
    hash: Vec<u8>,
    wrong_tries: u32,
    last_try: WallTime,
}

global!(fn lock() -> RwSignal<Option<Lock>> = stored("local.lock"));
global!(fn is_open() -> RwSignal<bool> = RwSignal::new(false));
global!(fn last_touch() -> StoredValue<WallTime> = StoredValue::new(zone::now()));

pub(super) fn start() {
    let close_if_idle = || {
        if zone::now().since_s(last_touch().get_value()) > IDLE_S && is_open().get_untracked() {
            is_open().set(false);
        }
    };
    Interval::new(5000, close_if_idle).forget();
    for name in ["pointerdown", "keydown", "wheel"] {
        // Timers stop while a tablet sleeps, so the touch that wakes it must not count as use.
        let touched = move |_| {
            close_if_idle();
            last_touch().set_value(zone::now());
        };
        listen(&document(), name, touched).forget();
    }
}

pub(super) fn is_closed() -> bool {
    lock().read().is_some() && !is_open().get()
}

pub(crate) fn is_locked(route: &Route) -> bool {
    is_closed()
        && match (route.section(), route.segments.get(1)) {
            ("check", Some(id)) => !matches!(&*visit::phase().read(), Phase::Done(current) if current.0 == *id),
            (section, _) => matches!(section, "people" | "history" | "storage" | "study"),
        }
}

async fn hash(pin: &str, salt: &str) -> Result<Vec<u8>, String> {
    let (subtle, bytes) =
        (field(&field(&window(), "crypto"), "subtle"), |text: &str| Uint8Array::from(text.as_bytes()).into());
    let derive = async {
        let uses = Array::of1(&"deriveBits".into()).into();
        let key = call(&subtle, "importKey", &["raw".into(), bytes(pin), "PBKDF2".into(), false.into(), uses]).await?;
        let method = [
            ("name", "PBKDF2".into()),
            ("hash", "SHA-256".into()),
            ("salt", bytes(salt)),
            ("iterations", HASH_ROUNDS.into()),
        ];
        call(&subtle, "deriveBits", &[object(&method).into(), key, 256.into()]).await
    };
    derive.await.map(|bits| Uint8Array::new(&bits).to_vec()).map_err(|error| describe(&error))
}

async fn unlock(pin: String) -> Result<(), String> {
    let Some(mut known) = lock().get_untracked() else { return Ok(()) };
    if known.wrong_tries >= FREE_TRIES && (0.0..WAIT_S).contains(&zone::now().since_s(known.last_try)) {
        return Err(format!("Too many wrong tries. Wait {WAIT_S} seconds."));
    }
    let is_right = hash(&pin, &known.salt).await? == known.hash;
    (known.wrong_tries, known.last_try) = (if is_right { 0 } else { known.wrong_tries.saturating_add(1) }, zone::now());
    lock().set(Some(known));
    last_touch().set_value(zone::now());
    is_open().set(is_right);
    if is_right { Ok(()) } else { Err("That is not the PIN.".into()) }
}

async fn set_pin(pin: String, again: String) -> Result<(), String> {
    if pin.chars().count() < SHORTEST_PIN {
        return Err(format!("A PIN needs at least {SHORTEST_PIN} characters."));
    }
    if pin != again {
        return Err("The two PINs differ.".into());
    }
    let salt = random_id();
    let hash = hash(&pin, &salt).await?;
    is_open().set(true);
    lock().set(Some(Lock { salt, hash, wrong_tries: 0, last_try: zone::now() }));
    Ok(())
}

pub(crate) fn screen() -> AnyView {
    let (pin, task) = (RwSignal::new(String::new()), ui::Task::default());
    let submit = move || task.run("Checking", unlock(std::mem::take(&mut *pin.write())));
    let field = ui::group("row fields", vec![ui::text_field("PIN", "password", pin.into()), ui::submit("Unlock")]);
    let parts = vec![
        ui::form("stack", submit, vec![field, task.view()]),
        ui::muted("A new check needs no PIN."),
        ui::row(vec![ui::link("#/check", "Start a check")]),
    ];
    ui::page("Locked", ui::group("card check-start", parts))
}

fn new_pin_form() -> AnyView {
    let (pin, again, task) = (RwSignal::new(String::new()), RwSignal::new(String::new()), ui::Task::default());
    let fields = vec![
        ui::text_field("New PIN", "password", pin.into()),
        ui::text_field("PIN again", "password", again.into()),
        ui::submit("Set the lock"),
    ];
    let submit = move || task.run("Setting", set_pin(pin.get_untracked(), again.get_untracked()));
    ui::form("stack", submit, vec![ui::group("row fields", fields), task.view()])
}

pub(super) fn card() -> AnyView {
    let is_set = Memo::new(|_| lock().read().is_some());
    let body = move || {
        let mut terms = vec![ui::muted(PROTECTS), ui::muted(DOES_NOT_PROTECT)];
        if is_set.get() {
            let actions = vec![
                ui::button("", "Lock now", || is_open().set(false)),
                ui::button("", "Remove the lock", || lock().set(None)),
            ];
            return vec![ui::row(actions), ui::method("What it protects", terms)];
        }
        terms.push(new_pin_form());
        vec![
            ui::muted("A PIN hides patients' records from whoever picks up this device."),
            ui::method("Set a PIN", terms),
        ]
    };
    ui::card("Lock for a shared device", ui::live(body))
}
