//! Invitations as cards to print and cut out.

use super::join::link_prefix;
use super::run::Coordinated;
use crate::services::study::ask;
use crate::state::{Loading, load};
use crate::ui;
use leptos::prelude::*;
use tactus_store::jobs::study::{Invite, Invited};
use tactus_study::Code;

/// Ten sheets. Thousands of QR codes at once would stall the page.
const BATCH: u32 = 60;

pub(super) fn invited(study: Coordinated, first: Code, last: Code) -> RwSignal<Loading<Vec<Invited>>> {
    load(move || ask(Invite { study: study.id(), first, last, link_prefix: link_prefix() }))
}

pub(super) fn qr(Invited { code, qr, .. }: &Invited) -> AnyView {
    let Some((width, path)) = qr.clone() else { return ui::muted("This link is too long for a QR code.") };
    view! {
        <svg class="study-qr" viewBox=format!("0 0 {width} {width}") role="img" aria-label=format!("QR code for {code}")>
            <path d=path></path>
        </svg>
    }
    .into_any()
}

pub(super) fn screen(study: Coordinated) -> AnyView {
    let (back, count) = (study.link("/invitations"), study.run().invited);
    if count == 0 {
        let nobody = ui::empty("Nobody is invited yet.", ui::link(&back, "Invite participants"));
        return ui::sub_page(&back, "Cards to print", nobody);
    }
    let first = RwSignal::new(1);
    let ends = move |first: u32| [first, count.min(first + BATCH - 1)].map(Code);
    let batches = (1..=count).step_by(BATCH as usize);
    let batches = batches.map(|first| (first, ends(first).map(|code| code.to_string()).join(" to ")));
    let choice = (count > BATCH).then(|| ui::select("Codes", batches, first.into()));
    let controls = vec![
        ui::paragraph("Six fit on a sheet. Each holds its participant's password, so give it only to that person."),
        ui::group("row fields", vec![choice.into_any(), ui::button("primary", "Print", || drop(window().print()))]),
    ];
    let cards = move || {
        let [first, last] = ends(first.get());
        ui::loaded(invited(study, first, last), move |all| {
            let title = study.run().terms.title;
            ui::group("study-cards", all.iter().map(|invited| card(&title, invited)).collect())
        })
    };
    ui::sub_page(&back, "Cards to print", vec![ui::group("stack", controls), ui::live(cards)])
}

fn card(title: &str, invited: &Invited) -> AnyView {
    view! {
        <div class="card">
            <p><b>{invited.code.to_string()}</b>" "{title.to_owned()}</p>
            {qr(invited)}
            <small>"Scan with your phone's camera, and open in Chrome. Keep it private."</small>
        </div>
    }
    .into_any()
}
