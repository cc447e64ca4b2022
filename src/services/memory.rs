//! What a screen remembers between visits while the page is open: a filter, or an unsaved draft.

use crate::state::lasting;
use leptos::prelude::*;
use std::any::Any;

type Kept = Vec<(&'static str, Box<dyn Any>)>;

global!(fn all() -> StoredValue<Kept, LocalStorage> = StoredValue::new_local(Vec::new()));

/// The same signal each time that it is asked for by this name and type. Nothing that acts may depend on one.
pub(crate) fn kept<T: Default + Send + Sync + 'static>(name: &'static str) -> RwSignal<T> {
    let mut all = all().write_value();
    let known = all.iter().filter(|(known, _)| *known == name).find_map(|(_, signal)| signal.downcast_ref().copied());
    known.unwrap_or_else(|| {
        let signal = lasting(RwSignal::default);
        all.push((name, Box::new(signal)));
        signal
    })
}
