//! The parts that screens are built from. style/ has the classes that they and plain markup share.
//!
//! These are functions that give `AnyView` and take boxed closures, which keeps the download and the build small.

mod banner;
mod bars;
mod feedback;
mod fields;
pub(crate) mod focus;
mod icons;
mod layout;

pub(crate) use banner::{Tone, banner};
pub(crate) use bars::{Bar, bars};
pub(crate) use feedback::{
    TOAST_MS, Task, attempt, confirm, copy, dialog, messages, notice, save_text, toast, toast_with,
};
pub(crate) use fields::{
    Bound, bind, button, choice, file_button, form, link, number_field, select, stepper, submit, switch, text_field,
    toggle,
};
pub(crate) use icons::{Icon, icon};
pub(crate) use layout::{
    card, demo_badge, empty, facts, group, keyed, live, loaded, method, muted, not_found, page, paragraph, row, stat,
    sub_page, waiting,
};
