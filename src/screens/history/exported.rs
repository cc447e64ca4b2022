//! The days that came from health exports, among the days of Tactus's own recordings.

use crate::services::library;
use crate::state::load;
use crate::ui;
use leptos::prelude::*;
use tactus_store::exported;

pub(super) fn credit(sources: &[String]) -> Option<AnyView> {
    let text = || format!("Includes days from {}, as measured there.", sources.join(" and "));
    (!sources.is_empty()).then(|| ui::muted(text()))
}

/// A button for each source, which removes its days.
pub(super) fn controls() -> AnyView {
    let sources = load(|| {
        library::track();
        async { Ok(exported::sources().await?) }
    });
    let button = |source: String| {
        ui::button("quiet", format!("Remove the {source} days"), move || {
            let (source, text) =
                (source.clone(), format!("The days from {source} leave History. Opening its export brings them back."));
            ui::confirm(text, "Remove", move || {
                let source = source.clone();
                ui::attempt(async move { Ok(exported::remove(&source).await.map(|()| library::changed())?) });
            });
        })
    };
    ui::live(move || {
        let sources = sources.get()?.ok().filter(|sources| !sources.is_empty())?;
        Some(ui::group("row centre", sources.into_iter().map(button).collect()))
    })
}
