//! Saving a recording as a file.

use super::Opened;
use crate::browser::files;
use crate::jobs;
use crate::services::library;
use crate::ui::{self, Task};
use leptos::prelude::*;
use tactus_record::{Origin, Signal};
use tactus_store::entries::{Entry, State};
use tactus_store::jobs::files::Export;

const MAX_NAME_CHARS: usize = 80;

struct Format {
    ending: &'static str,
    name: &'static str,
    purpose: &'static str,
    /// Whether it suits a recording that has samples, one that has a wave, and one that has beats.
    suits: fn(bool, bool, bool) -> bool,
}

const FORMATS: [Format; 6] = [
    Format {
        ending: "csv",
        name: "CSV",
        purpose: "Every sample at its true time, with gaps and notes. For spreadsheets, R and Python.",
        suits: |samples, _, _| samples,
    },
    Format {
        ending: "csv.gz",
        name: "CSV, compressed",
        purpose: "The same table in a .gz file, for long recordings.",
        suits: |samples, _, _| samples,
    },
    Format {
        ending: "edf",
        name: "EDF+",
        purpose: "Signals with beats and notes. For EDFbrowser and clinical software.",
        suits: |_, wave, beats| wave || beats,
    },
    Format {
        ending: "bdf",
        name: "BDF+",
        purpose: "EDF+ with 24 bits a sample, which optical sensors need.",
        suits: |_, wave, _| wave,
    },
    Format {
        ending: "hea.zip",
        name: "WFDB",
        purpose: "Signals and beats in a zip archive. For PhysioNet's tools.",
        suits: |_, wave, _| wave,
    },
    Format {
        ending: "txt",
        name: "Beat intervals",
        purpose: "One interval a line, in milliseconds, with your corrections. For Kubios.",
        suits: |_, _, beats| beats,
    },
];

fn file_name(entry: &Entry, ending: &str) -> String {
    let safe = |c: char| if c.is_control() || "/\\:*?\"<>|".contains(c) { '-' } else { c };
    let name: String = entry.name.chars().take(MAX_NAME_CHARS).map(safe).collect();
    let name = Some(name.trim_matches([' ', '.'])).filter(|name| !name.is_empty()).unwrap_or("Recording");
    let is_unmarked = entry.origin == Origin::Demo && !name.to_lowercase().contains("demo");
    format!("{}{name}.{ending}", if is_unmarked { "Demo " } else { "" })
}

pub(super) fn card(opened: Opened) -> AnyView {
    let offered = Memo::new(move |_| {
        let entry = opened.entry.read();
        let wave = !entry.samples_dropped && entry.signals.iter().copied().any(Signal::is_wave);
        let beats = opened.findings.read().as_ref().is_some_and(|findings| findings.beats.len() > 1);
        (0..FORMATS.len())
            .filter(|&index| (FORMATS[index].suits)(!entry.samples_dropped, wave, beats))
            .collect::<Vec<_>>()
    });
    let (task, picked, warnings) = (Task::default(), RwSignal::new(0), RwSignal::new(Vec::new()));
    let chosen =
        move || Some(picked.get()).filter(|index| offered.read().contains(index)).or(offered.read().first().copied());
    let export = move || {
        let (Some(index), entry) = (untrack(chosen), opened.entry.get_untracked()) else { return };
        let job = Export { id: entry.id.clone(), name: file_name(&entry, FORMATS[index].ending) };
        warnings.set(Vec::new());
        task.run("Exporting", async move {
            // Its beats must reach as far as its samples.
            if entry.state != State::Ready {
                library::analyse(&job.id).await?;
            }
            let (sentences, blobs) = jobs::run(&job, &[], &task.progress()).await?;
            warnings.set(sentences);
            blobs.iter().try_for_each(|blob| files::download(blob, &job.name))
        });
    };
    let form = move || {
        let options = offered.get().into_iter().map(|index| (index, FORMATS[index].name));
        let format =
            ui::select("Format", options, ui::bind(move || chosen().unwrap_or(0), move |index| picked.set(index)));
        view! {
            <div class="row fields">{format}{ui::button("", "Export", export)}</div>
            <p class="muted">{move || chosen().map(|index| FORMATS[index].purpose)}</p>
        }
        .into_any()
    };
    let notices = move || warnings.get().into_iter().map(|text: String| ui::notice("warning", text)).collect_view();
    ui::keyed(Memo::new(move |_| !offered.read().is_empty()), move |has_any| {
        has_any.then(|| ui::card("Export", view! { {ui::live(form)}{task.view()}{ui::live(notices)} }))
    })
}
