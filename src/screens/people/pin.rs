//! Setting and removing the lock.

use crate::services::lock;
use crate::ui;
use leptos::prelude::*;

const PROTECTS: &str = "The lock stops someone who picks up this device from seeing any patient's recording or any earlier \
    check, and from opening People, History, Backup or Studies. Live, your own sleep and activity, the ward and the check in \
    progress stay open. It closes after five minutes without a touch, and whenever the page is loaded.";
const DOES_NOT_PROTECT: &str = "It does not encrypt anything. Anyone who can use the browser's developer tools or read the \
    device's storage can read every record, and downloaded files are outside it. A forgotten PIN cannot be reset, short of \
    clearing this site's data, which erases everything.";

fn new_pin_form() -> AnyView {
    let (pin, again, task) = (RwSignal::new(String::new()), RwSignal::new(String::new()), ui::Task::default());
    let fields = vec![
        ui::text_field("New PIN", "password", pin.into()),
        ui::text_field("PIN again", "password", again.into()),
        ui::submit("Set the lock"),
    ];
    let submit = move || task.run("Setting", lock::set_pin(pin.get_untracked(), again.get_untracked()));
    ui::form("stack", submit, vec![ui::group("row fields", fields), task.view()])
}

pub(super) fn card() -> AnyView {
    let is_set = Memo::new(|_| lock::is_set());
    let body = move || {
        let mut terms = vec![ui::muted(PROTECTS), ui::muted(DOES_NOT_PROTECT)];
        if is_set.get() {
            let actions =
                vec![ui::button("", "Lock now", lock::close), ui::button("", "Remove the lock", lock::remove)];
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
