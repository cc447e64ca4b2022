//! The entries of the navigation, in groups by who needs them.

use crate::router::Route;
use crate::ui::{self, Icon};
use leptos::prelude::*;

pub(super) struct Section {
    pub(super) path: &'static str,
    pub(super) name: &'static str,
    pub(super) icon: Icon,
    /// Those that have one are listed with it under More. The others have a place in a phone's bottom bar.
    purpose: &'static str,
}

pub(super) struct Group {
    pub(super) title: &'static str,
    /// On a desktop it stays folded until it is wanted.
    pub(super) is_folded: bool,
    pub(super) sections: &'static [Section],
}

const fn section(path: &'static str, name: &'static str, icon: Icon, purpose: &'static str) -> Section {
    Section { path, name, icon, purpose }
}

/// `#/` is one or the other.
pub(super) const LIVE: Section = section("live", "Live", Icon::LIVE, "");
pub(super) const TODAY: Section = section("today", "Today", Icon::TODAY, "");

pub(super) const GROUPS: [Group; 4] = [
    Group {
        title: "For you",
        is_folded: false,
        sections: &[
            section("check", "Check", Icon::CHECK, ""),
            section("sleep", "Sleep", Icon::SLEEP, ""),
            section("activity", "Activity", Icon::ACTIVITY, "Steps, posture and active minutes"),
            section("history", "History", Icon::HISTORY, ""),
            section("devices", "Devices", Icon::DEVICES, "Connect more wearables, and set them up"),
            section("more", "More", Icon::MORE, ""),
        ],
    },
    Group {
        title: "For clinicians",
        is_folded: true,
        sections: &[
            section("people", "People", Icon::PEOPLE, "Patients and their earlier checks"),
            section("board", "Ward", Icon::WARD, "Watch several people at once"),
        ],
    },
    Group {
        title: "For research",
        is_folded: true,
        sections: &[
            section("study", "Studies", Icon::STUDY, "Take part in a study, or run one"),
            section("devices/profiles", "Own hardware", Icon::CHIP, "Read a board that you built"),
        ],
    },
    Group {
        title: "The app",
        is_folded: false,
        sections: &[
            section("storage", "Backup", Icon::STORAGE, "Back up, restore and free space"),
            section("settings", "Settings", Icon::SETTINGS, "Theme, clock and ECG analysis"),
            section("about", "About", Icon::ABOUT, "Guides, and what Tactus is and is not"),
        ],
    },
];

impl Section {
    pub(super) fn is_in_bar(&self) -> bool {
        self.purpose.is_empty()
    }
}

/// The entry that a route lies beneath, other than the first.
pub(super) fn section_of(route: &Route) -> Option<&'static Section> {
    let path = match (route.section(), route.segments.get(1).map(String::as_str)) {
        ("devices", Some("profiles")) => "devices/profiles",
        ("manual", _) => "about",
        (section, _) => section,
    };
    GROUPS.iter().flat_map(|group| group.sections).find(|section| section.path == path)
}

pub(super) fn more() -> AnyView {
    let link = |section: &Section| {
        view! {
            <li><a href=format!("#/{}", section.path)>
                {ui::icon(section.icon)}<span class="grow"><b>{section.name}</b><small>{section.purpose}</small></span>
            </a></li>
        }
    };
    let group = |group: &Group| {
        let links = group.sections.iter().filter(|section| !section.is_in_bar()).map(link).collect_view();
        view! { <h2>{group.title}</h2><ul class="list card">{links}</ul> }.into_any()
    };
    ui::page("More", ui::group("stack narrow", GROUPS.iter().map(group).collect()))
}
