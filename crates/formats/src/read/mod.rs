//! From bytes to items.

mod archive;
mod edf;
mod files;
mod formats;
mod health;
mod import;
mod join;
mod lane;
mod layout;
mod makers;
mod names;
mod packets;
mod pull;
mod reader;
mod readings;
mod sampled;
mod table;
mod text;
mod wfdb;
mod xlsx;
mod xml;

pub use files::{Files, Source};
pub use health::{Day, Days};
pub use import::Import;
pub use reader::Reader;
pub(crate) use {files::base_name, import::split_extension, names::is_lead};

use crate::error::Result;
use tactus_record::{Item, Start};

const CUT_OFF: &str = "The file is cut off. What is whole has been read.";

/// One format's reader, once its header is understood.
trait Decode {
    /// Adds the next few items, and says whether more may follow.
    fn step(&mut self, items: &mut Vec<Item>) -> Result<bool>;
}

/// An opened file.
struct Part {
    start: Start,
    /// Devices, channels, and whatever else the header gave.
    opening: Vec<Item>,
    decoder: Box<dyn Decode>,
}

/// The value at a fraction of the way through the sorted `values`.
fn quantile(values: &[f64], fraction: f64) -> Option<f64> {
    let index = (values.len().checked_sub(1)? as f64 * fraction).round() as usize;
    Some(*values.to_vec().select_nth_unstable_by(index, f64::total_cmp).1)
}
