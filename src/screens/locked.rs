//! Stands in for any screen that the lock hides.

use crate::services::lock;
use crate::ui;
use leptos::prelude::*;

pub(crate) fn screen() -> AnyView {
    let (pin, task) = (RwSignal::new(String::new()), ui::Task::default());
    let submit = move || task.run("Checking", lock::unlock(std::mem::take(&mut *pin.write())));
    let field = ui::group("row fields", vec![ui::text_field("PIN", "password", pin.into()), ui::submit("Unlock")]);
    let parts = vec![
        ui::form("stack", submit, vec![field, task.view()]),
        ui::muted("A new check needs no PIN."),
        ui::row(vec![ui::link("#/check", "Start a check")]),
    ];
    ui::page("Locked", ui::group("card check-start", parts))
}
