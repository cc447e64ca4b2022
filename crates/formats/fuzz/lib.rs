//! What every fuzz target does with its files.

#[path = "../tests/files/support.rs"]
mod support;

/// A few bytes can describe a long, empty recording, which takes long to write and shows nothing new.
const MAX_WRITTEN_SAMPLES: f64 = 2e4;

/// Panics if reading breaks a rule of the stream, or if reading or writing does.
pub fn exercise(files: &[(&str, &[u8])]) {
    let disk = files.iter().map(|(name, bytes)| (name.to_string(), bytes.to_vec())).collect();
    let size: usize = files.iter().map(|(_, bytes)| bytes.len()).sum();
    for import in support::find(&disk) {
        drop(import.days(&|_| 0, &|_| ()));
        let Ok(loaded) = support::load(&import, &Default::default()) else { continue };
        let rates_hz =
            loaded.chunks.iter().filter_map(|chunk| Some((chunk.len() - 1) as f64 / chunk.span()?.duration_s()));
        if loaded.recording.duration_s * rates_hz.fold(100.0, f64::max) < MAX_WRITTEN_SAMPLES {
            let name = ["b.csv", "b.edf", "b.bdf", "b.hea", "b.txt"][size % 5];
            drop(support::export(&loaded, &[(0.5, false), (1.3, true)], name));
        }
    }
}
