//! What the app may ask of the worker. A job and its answer travel as JSON, with any files beside them.

macro_rules! job {
    ($job:ty, $name:literal, $answer:ty) => {
        impl super::Job for $job {
            const NAME: &'static str = $name;
            type Answer = $answer;
        }
    };
}

pub mod check;
pub mod files;
pub mod history;
pub mod study;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub trait Job: Serialize + DeserializeOwned {
    /// `module.what`: the worker hands the job to the module named before the dot.
    const NAME: &'static str;
    type Answer: Serialize + DeserializeOwned;
}
