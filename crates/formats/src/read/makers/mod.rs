//! Formats that belong to one maker or one kind of device, and are not tables.

pub(super) mod atc;
pub(super) mod cwa;
pub(super) mod fit;
pub(super) mod geneactiv;
pub(super) mod gt3x;
pub(super) mod workout;

const DAMAGED: &str = "Some of the file is damaged, and is left out.";
