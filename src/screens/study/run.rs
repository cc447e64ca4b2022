//! The studies that are run from this browser, and the routes within one.

use super::{HOME, cards, grid, invitations, key, outbox, participant};
use crate::router;
use crate::services::library;
use crate::services::study::ask;
use crate::state::load;
use crate::ui::{self, paragraph, row};
use leptos::prelude::*;
use tactus_store::documents;
use tactus_store::jobs::study::Manage;
use tactus_store::study::Run;
use tactus_study::Code;

/// A study's id and what is stored of it.
#[derive(Clone, Copy)]
pub(super) struct Coordinated(StoredValue<(String, Run)>);

impl Coordinated {
    pub(super) fn id(self) -> String {
        self.0.with_value(|(id, _)| id.clone())
    }

    /// As it was when the screen opened.
    pub(super) fn run(self) -> Run {
        self.0.with_value(|(_, run)| run.clone())
    }

    pub(super) fn link(self, rest: &str) -> String {
        format!("{}{rest}", link(&self.id()))
    }
}

pub(super) fn link(id: &str) -> String {
    format!("{HOME}/run/{}", router::escape(id))
}

pub(super) fn list() -> AnyView {
    let studies = ui::loaded(load(async || Ok(documents::all::<Run>().await?)), |runs| {
        let items = runs.into_iter().map(|(id, run)| {
            let detail = if run.is_key_saved { format!("{} invited", run.invited) } else { "Key not saved yet".into() };
            view! { <li><a href=link(&id)><span class="grow"><b>{run.terms.title}</b><small>{detail}</small></span></a></li> }
        });
        view! { <ul class="list">{items.collect_view()}</ul> }.into_any()
    });
    let open = key::open_button("Open a key file", |id| {
        router::go(&link(&id));
        Ok(())
    });
    let body = vec![
        paragraph("Follow one wearer or thousands, through a WebDAV folder at your institution."),
        studies,
        row(vec![ui::link(format!("{HOME}/new"), "Create a study"), open]),
    ];
    ui::card("Run a study", body)
}

pub(super) fn screen(id: &str, rest: &[&str]) -> AnyView {
    let (id, rest, opened) = (id.to_owned(), rest.join("/"), RwSignal::new(0u32));
    let stored = load(move || {
        opened.track();
        let id = id.clone();
        async move { Ok(documents::get::<Run>(&id).await?.map(|run| (id, run))) }
    });
    ui::loaded(stored, move |found| {
        let Some(study) = found.map(|found| Coordinated(StoredValue::new(found))) else {
            let text = "This study is not on this device. Open its key file to follow it here.";
            return ui::sub_page(HOME, "Study", ui::empty(text, ui::link(HOME, "Go to Studies")));
        };
        match (rest.as_str(), Code::parse(&rest)) {
            _ if !study.run().is_key_saved => key::screen(study, opened),
            ("", _) => grid::screen(study),
            ("invitations", _) => invitations::screen(study),
            ("cards", _) => cards::screen(study),
            ("manage", _) => manage_screen(study),
            (_, Some(code)) => participant::screen(study, code),
            _ => ui::not_found(),
        }
    })
}

fn manage_screen(study: Coordinated) -> AnyView {
    let forget = move || {
        let (id, text) =
            (study.id(), "The key is removed from this browser. The server and your key file stay as they are.");
        ui::confirm(text, "Remove", move || {
            let job = Manage::Forget(id.clone());
            ui::attempt(async { ask(job).await.map(|_| library::changed()).map(|()| router::replace(HOME)) });
        });
    };
    let data = vec![
        paragraph("To get all the data as Parquet tables, run this on a computer with the key file:"),
        view! { <code>"tactus study pull KEY_FILE FOLDER"</code> }.into_any(),
        row(vec![key::save_button(study, ""), ui::button("danger", "Remove from this device", forget)]),
    ];
    let others = ui::group("page", vec![outbox::message_card(study, None, || {}), ui::card("Data and key", data)]);
    let cards = vec![outbox::settings_card(study, None, &study.run().settings), others];
    ui::sub_page(&study.link(""), "Manage the study", ui::group("columns", cards))
}
