//! The packet inspector: a link's traffic and errors, and saving and replaying its log.

use super::{HOME, card, open_button, readings, trouble};
use crate::format;
use crate::services::wearables::{self, Running, running};
use crate::ui::{self, save_text};
use leptos::prelude::*;
use tactus_devices::PacketLog;

const LINES_SHOWN: usize = 60;

pub(super) fn screen(id: &str) -> AnyView {
    let Some(running) = running().get_untracked().into_iter().find(|running| running.id.to_string() == id) else {
        let gone = ui::empty("That device is no longer connected.", ui::link(HOME, "Go to Devices"));
        return ui::sub_page(HOME, "Packets", gone);
    };
    let name = untrack(|| running.read(|link, _| link.device().name.clone()));
    let file_name = format!("{}{name} packets.txt", if card::is_simulated(running) { "Demo " } else { "" });
    let save = move || save_text(&running.read(|link, _| link.log().to_text()), "text/plain", &file_name);
    let is_paused = RwSignal::new(false);
    let traffic = vec![
        ui::row(vec![ui::button("", "Save log", save), ui::toggle("Pause", is_paused.into())]),
        lines(running, LINES_SHOWN, is_paused),
        ui::muted(
            "A saved log lets someone else replay a fault. It holds the last few thousand packets, and so the wearer's signals.",
        ),
    ];
    let cards = vec![
        ui::card("Decoded", vec![readings::list(running), readings::charts(running)]),
        ui::card("Counts", counters(running)),
    ];
    let body = vec![
        ui::row(vec![
            ui::paragraph(name),
            card::link_state(running),
            card::is_simulated(running).then(ui::demo_badge).into_any(),
        ]),
        ui::card("Traffic, newest first", traffic),
        ui::group("columns even", cards),
    ];
    ui::sub_page(HOME, "Packets", body)
}

fn counters(running: Running) -> AnyView {
    ui::live(move || {
        let counters = running.read(|link, _| link.counters());
        let rows = [
            ("Packets", counters.packets),
            ("Bytes", counters.bytes),
            ("Garbled and skipped", counters.garbled),
            ("Repeats dropped", counters.repeats),
            ("Losses", counters.losses),
            ("Clock jumps", counters.clock_jumps),
            ("Failed requests", counters.failures),
            ("Timeouts", counters.timeouts),
            ("Disconnections", counters.disconnections),
        ];
        ui::facts(rows.map(|(label, count)| (label, format::count(count as f64))).into())
    })
}

/// A whole UUID would push a packet's bytes off a phone's screen, and its first part tells it from the others.
fn shortened(line: &str) -> String {
    let words =
        line.split(' ').map(|word| word.split_once('-').filter(|_| word.len() == 36).map_or(word, |uuid| uuid.0));
    words.collect::<Vec<_>>().join(" ")
}

pub(super) fn lines(running: Running, count: usize, is_paused: RwSignal<bool>) -> AnyView {
    let text = Memo::new(move |shown: Option<&String>| match shown.filter(|_| is_paused.get()) {
        Some(shown) => shown.clone(),
        None => {
            is_paused.track();
            let lines = running.read(|link, _| link.log().last_lines(count));
            lines.iter().rev().map(|line| shortened(line)).collect::<Vec<_>>().join("\n")
        }
    });
    view! { <pre class="packets" tabindex="0" role="group" aria-label="Packets">{move || text.get()}</pre> }.into_any()
}

pub(super) fn replay_card() -> AnyView {
    let open = open_button("Replay a packet log", ".txt,.log,text/plain", |text| {
        PacketLog::from_text(text).map(wearables::replay_log)
    });
    let about = "A connected device's card saves a report, with its last packets and so the wearer's signals. Replaying a report or a log stores nothing.";
    let failed =
        || wearables::given_up().get().map(|it| trouble::report_button("Save report of the failed connection", it));
    ui::card("Find a fault", vec![ui::paragraph(about), ui::row(vec![open, ui::live(failed)])])
}
