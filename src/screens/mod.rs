//! The screens. Each only shows state and sends commands, and none uses another. `shell::routes` leads to them.

pub(crate) mod about;
pub(crate) mod activity;
pub(crate) mod breathe;
pub(crate) mod check;
pub(crate) mod devices;
pub(crate) mod history;
pub(crate) mod imports;
pub(crate) mod live;
pub(crate) mod locked;
pub(crate) mod manual;
pub(crate) mod people;
pub(crate) mod recording;
pub(crate) mod settings;
pub(crate) mod sleep;
pub(crate) mod storage;
pub(crate) mod study;
pub(crate) mod today;
pub(crate) mod ward;
