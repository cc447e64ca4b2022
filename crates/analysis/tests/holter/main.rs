//! Beat types, intervals and the long report, on simulated ECGs whose every wave is known.

mod heart;
mod report;
mod types;
mod waves;
