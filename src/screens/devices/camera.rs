//! The camera as a pulse sensor: its coaching on every route, and its card.

use crate::panels::wearer;
use crate::services::session::Feed;
use crate::services::wearables::camera;
use crate::ui;
use leptos::html::Div;
use leptos::prelude::*;
use tactus_devices::{Camera, Coaching};

pub(super) fn coach() -> AnyView {
    while_on(|feed| {
        let frame = NodeRef::<Div>::new();
        frame.on_load(|frame| _ = camera::preview().map(|video| frame.append_child(&video)));
        let advice = Memo::new(|_| camera::status().with(|status| (status.coaching, status.has_torch)));
        view! {
            <section class="notice camera-coach" class:warning=move || !matches!(advice.get().0, Coaching::Good | Coaching::Settling) aria-label="Camera">
                <div class="camera-preview" aria-hidden="true" node_ref=frame></div>
                <p role="status">{move || advice.with(|(coaching, has_torch)| coaching.text(*has_torch))}</p>
                {ui::button("", "Turn off", move || feed.stop())}
            </section>
        }
        .into_any()
    })
}

pub(super) fn card() -> AnyView {
    while_on(|feed| {
        let facts = || {
            let status = camera::status().get();
            ui::facts(vec![
                ("Colour read", status.colour.unwrap_or("none yet").into()),
                ("Frames a second", status.frames_per_s.to_string()),
                ("Torch", if status.has_torch { "on" } else { "none that the browser can light" }.into()),
            ])
        };
        let about = "Each picture is reduced to its brightness and thrown away. A camera cannot measure SpO2. Lift your finger if the light feels hot.";
        let worn_by = ui::keyed(Memo::new(move |_| feed.wearer()), wearer::worn_by);
        ui::card(Camera::NAME, vec![worn_by, ui::live(facts), ui::muted(about)])
    })
}

fn while_on(show: fn(Feed) -> AnyView) -> AnyView {
    ui::keyed(Memo::new(|_| camera::feed().get()), move |feed| feed.map(show))
}
