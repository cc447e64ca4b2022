//! The optical analysers, on simulated light.

mod breathing;
mod exercise;
mod lights;
mod oximeter;
mod rate;
mod robustness;
mod signals;
