//! What keeps running on every route. Each service owns its state, and none makes a view.

pub(crate) mod activity;
pub(crate) mod alarm;
pub(crate) mod background;
pub(crate) mod backup;
pub(crate) mod corrections;
pub(crate) mod days;
pub(crate) mod demo_months;
pub(crate) mod handover;
pub(crate) mod imports;
pub(crate) mod library;
pub(crate) mod lock;
pub(crate) mod memory;
pub(crate) mod nights;
pub(crate) mod pacer;
pub(crate) mod people;
pub(crate) mod session;
pub(crate) mod study;
pub(crate) mod ward;
pub(crate) mod wearables;

/// What the first screen needs.
pub(crate) fn start() {
    library::start();
    session::start();
}

/// The rest, once the second download has arrived.
pub(crate) fn start_later() {
    alarm::start();
    background::start();
    ward::start();
    lock::start();
    activity::start();
    days::start();
    pacer::start();
    imports::start();
    study::start();
    backup::start();
}
