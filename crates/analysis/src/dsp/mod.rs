//! Filters, spectra and statistics that several analysers share.

mod biquad;
mod fourier;
mod sorted;
mod statistics;

pub(crate) use biquad::Biquad;
pub(crate) use fourier::{Fourier, hann, tukey, vertex_offset};
pub(crate) use sorted::SortedWindow;
pub(crate) use statistics::{
    correlation, covariance, deviation, dot, mean, median, median_of, moving_mean, quantile, quantiles, tail,
};
