//! Line icons on a 24-unit square.

use leptos::prelude::*;

/// An SVG path.
#[derive(Clone, Copy)]
pub(crate) struct Icon(pub(crate) &'static str);

impl Icon {
    pub(crate) const LIVE: Self = Self("M2 13h4.5L9 5l4 14 2.5-6H22");
    pub(crate) const TODAY: Self = Self("M7 17a5 5 0 1 1 10 0M2 17h20M6 21h12M12 4v3M4 8l2 2M20 8l-2 2");
    pub(crate) const CHIP: Self = Self("M6 6h12v12H6zM10 2v4M14 2v4M10 18v4M14 18v4M2 10h4M2 14h4M18 10h4M18 14h4");
    pub(crate) const CHECK: Self = Self("M8 4H5v17h14V4h-3M9 2.5h6v3H9zM8.5 13.5l2.5 2.5 4.5-5");
    pub(crate) const SLEEP: Self = Self("M20 14.5A8.5 8.5 0 1 1 9.5 4 7 7 0 0 0 20 14.5z");
    pub(crate) const HISTORY: Self = Self("M4 5h16v16H4zM4 10h16M8 3v4M16 3v4");
    pub(crate) const MORE: Self = Self("M4 7h16M4 12h16M4 17h16");
    pub(crate) const ACTIVITY: Self =
        Self("M13 3.5a1 1 0 1 0 .1 0M7 12l1.5-3.5L12 8l2 3.5 3 1M12 8l-1 6 3 3v4M11 14l-3 7");
    pub(crate) const DEVICES: Self = Self("M7 7.5l10 9L12 21V3l5 4.5-10 9");
    pub(crate) const PEOPLE: Self = Self("M12 4a4 4 0 1 0 .1 0M4 21a8 6 0 0 1 16 0");
    pub(crate) const WARD: Self = Self("M4 4h7v7H4zM14 4h7v7h-7zM4 14h7v7H4zM14 14h7v7h-7z");
    pub(crate) const STUDY: Self = Self("M9 3h6M10 3v7L4.5 20h15L14 10V3M7.5 15h9");
    pub(crate) const STORAGE: Self = Self("M3 4h18v5H3zM5 9v11h14V9M10 13h4");
    pub(crate) const SETTINGS: Self = Self("M4 7h16M4 17h16M9 4v6M15 14v6");
    pub(crate) const ABOUT: Self = Self("M12 3a9 9 0 1 0 .1 0M12 11v6M12 7.5v.1");
    pub(crate) const BACK: Self = Self("M15 5l-7 7 7 7");
    pub(crate) const FORWARD: Self = Self("M9 5l7 7-7 7");
}

pub(crate) fn icon(icon: Icon) -> AnyView {
    view! { <svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d=icon.0></path></svg> }.into_any()
}
