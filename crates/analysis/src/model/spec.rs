//! What the code expects of a model file.

/// Each list is names with spaces between them. `name*8` stands for eight values in a row.
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    /// The file's path under `crates/analysis/src`.
    pub file: &'static str,
    /// The labelled sets that it is fitted to, with `simulated` for signals that the fitting program makes.
    pub data: &'static str,
    /// The features, in order. Rename one when its meaning changes, so that the old file is refused.
    pub inputs: &'static str,
    pub outputs: &'static str,
}

impl Spec {
    pub const fn input_count(&self) -> usize {
        count(self.inputs.as_bytes())
    }

    pub const fn output_count(&self) -> usize {
        count(self.outputs.as_bytes())
    }
}

/// It runs while compiling, so that an array of features cannot have another length than its list of names.
const fn count(mut names: &[u8]) -> usize {
    let (mut total, mut values, mut is_number) = (0, 0, false);
    while let [letter, rest @ ..] = names {
        match *letter {
            b' ' => (total, values, is_number) = (total + values, 0, false),
            b'*' => (values, is_number) = (0, true),
            digit @ b'0'..=b'9' if is_number => values = 10 * values + (digit - b'0') as usize,
            _ => values = 1,
        }
        names = rest;
    }
    total + values
}
