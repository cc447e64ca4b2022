//! The breathing pacer, with live HRV.

use crate::browser::{keep_with_view, prefers_calm};
use crate::panels::{connect, current, monitor, wearer};
use crate::services::session::{self, Session};
use crate::services::{pacer, wearables};
use crate::{format, ui};
use gloo_timers::callback::Interval;
use leptos::prelude::*;
use tactus_daily::{Breath, Pacer};
use tactus_ward::Wearer;

const FRAME_MS: u32 = 100;

pub(crate) fn screen() -> AnyView {
    let (rate, frame) = (RwSignal::new(Pacer::RATES_PER_MIN[1]), Trigger::new());
    keep_with_view(Interval::new(FRAME_MS, move || frame.notify()));
    let now = Memo::new(move |_| {
        frame.track();
        pacer::now()
    });
    let breath = move || now.get().map(|(breath, _)| breath);
    let word = Memo::new(move |_| breath().map_or("Ready", |it| if it.is_in { "Breathe in" } else { "Breathe out" }));
    let fullness = move || breath().filter(|_| !prefers_calm().get()).map_or(0.5, |Breath { fullness, .. }| fullness);
    let begin = move || pacer::begin(Pacer { breaths_per_min: rate.get_untracked() });
    let choose = move |chosen| {
        rate.set(chosen);
        untrack(pacer::is_running).then(begin);
    };
    let rates = Pacer::RATES_PER_MIN.map(|rate| (rate, rate.to_string()));
    let action = ui::keyed(Memo::new(|_| pacer::is_running()), move |is_running| match is_running {
        true => ui::button("large", "Stop", pacer::end),
        false => ui::button("primary large", "Start", begin),
    });
    let guide = view! {
        <section class="card pacer" aria-label="Pacer">
            <div class="lungs" style=move || format!("--fullness: {:.3}", fullness())>
                <i></i>
                <p><b role="status">{move || word.get()}</b><span>{move || breath().map(|it| it.left_s.ceil().to_string())}</span></p>
            </div>
            {action}
            {ui::choice("Breaths a minute", rates, ui::bind(move || rate.get(), choose))}
            <p class="muted">
                {move || now.get().map(|(_, elapsed_s)| format!("{} so far. ", format::elapsed(elapsed_s)))}
                "Breathe gently, and stop if you feel dizzy."
            </p>
        </section>
    };
    let heart = ui::keyed(Memo::new(|_| session::owners()), |session| session.map_or_else(unconnected, connected));
    ui::sub_page("#/", "Breathing pacer", ui::group("columns", vec![guide.into_any(), ui::card("Your heart", heart)]))
}

fn connected(session: Session) -> AnyView {
    let parts = vec![
        ui::row(vec![wearer::worn_by(Wearer::Owner), session.is_demo().then(ui::demo_badge).into_any()]),
        ui::group("stats", vec![ui::live(move || current::rmssd(session)), monitor::heart_rate(session)]),
        monitor::wave(session),
        ui::muted("Slow breathing changes HRV, so this time is kept out of your trend and your usual range."),
    ];
    parts.into_any()
}

fn unconnected() -> AnyView {
    let ways = vec![
        ui::button("", "Connect", || wearables::connect(Wearer::Owner)),
        connect::camera_button(|| wearables::camera::connect(Wearer::Owner)),
        ui::button("", "Try the demo", || wearables::start_demo(Wearer::Owner)),
    ];
    let text = "Connect a wearable to see your HRV as you breathe. It records as yours.";
    vec![ui::muted(text), ui::row(ways), connect::pending(wearer::worn_by), connect::advice()].into_any()
}
