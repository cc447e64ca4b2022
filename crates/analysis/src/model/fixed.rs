//! A network repacked in 16-bit fixed point, which doubles the work done by each vector instruction.
//!
//! It is for what runs at every peak of an ECG. Anything rarer is better served by [`Model::run`], which has no limits.

use super::Model;
use wide::bytemuck::cast;
use wide::{f32x4, i16x8, i32x4};

/// Bits after the point. Weights reach ±8 and units ±64.
const WEIGHT_BITS: u32 = 12;
const UNIT_BITS: u32 = 9;
/// Four are computed at once. Those that the model lacks are zero.
const OUTPUTS: usize = 4;

/// The number of inputs is even, and the widths of the two hidden layers are multiples of four.
#[derive(Clone)]
pub struct FixedPoint<const INPUTS: usize, const FIRST: usize, const SECOND: usize> {
    first: Layer<INPUTS, FIRST>,
    second: Layer<FIRST, SECOND>,
    last: Layer<SECOND, OUTPUTS>,
}

impl<const INPUTS: usize, const FIRST: usize, const SECOND: usize> FixedPoint<INPUTS, FIRST, SECOND> {
    pub const HIDDEN: [usize; 2] = [FIRST, SECOND];

    /// # Panics
    /// Unless the model is one network of these widths.
    pub fn new(model: &Model) -> Self {
        const { assert!(INPUTS.is_multiple_of(2) && FIRST.is_multiple_of(4) && SECOND.is_multiple_of(4)) };
        let [network] = &model.networks[..] else { panic!("the model is not one network") };
        let is_alike = matches!(network.widths(), [hidden @ .., ..=OUTPUTS] if *hidden == [INPUTS, FIRST, SECOND]);
        assert!(is_alike, "the model has other widths");
        let [first, second, last] = [0, 1, 2].map(|layer| &network.weights()[network.layer(layer)]);
        Self { first: Layer::new(first), second: Layer::new(second), last: Layer::new(last) }
    }

    pub fn run(&self, inputs: &[f32; INPUTS]) -> [f32; OUTPUTS] {
        let mut units = [0; INPUTS];
        let in_units = |four: [f32; 4]| (f32x4::from(four) * (1 << UNIT_BITS) as f32).fast_round_int().to_array();
        let (fours, rest) = inputs.as_chunks::<4>();
        for (units, &four) in units.as_chunks_mut::<4>().0.iter_mut().zip(fours) {
            *units = in_units(four);
        }
        if let &[first, second] = rest {
            units[INPUTS - 2..].copy_from_slice(&in_units([first, second, 0.0, 0.0])[..2]);
        }
        let first = self.first.run(&units, i16::MIN);
        let outputs = self.last.run(&self.second.run(&first, 0), 0);
        outputs.map(|output| output as f32 / (1 << UNIT_BITS) as f32)
    }
}

#[derive(Clone)]
struct Layer<const FROM: usize, const TO: usize> {
    biases: [i32; TO],
    /// For each pair of inputs, the two weights of each output, four outputs to a vector.
    weights: Vec<i16x8>,
}

impl<const FROM: usize, const TO: usize> Layer<FROM, TO> {
    fn new(rows: &[f32]) -> Self {
        let weight = |row: usize, unit: usize| fixed_weight(rows, rows.len() / (FROM + 1), row, unit);
        let vector = |index: usize| {
            let (row, unit) = (1 + index / (TO / 4) * 2, index % (TO / 4) * 4);
            i16x8::from(std::array::from_fn(|lane| weight(row + lane % 2, unit + lane / 2)))
        };
        let biases = std::array::from_fn(|unit| (i32::from(weight(0, unit)) << UNIT_BITS) + (1 << (WEIGHT_BITS - 1)));
        Self { biases, weights: (0..FROM * TO / 8).map(vector).collect() }
    }

    /// Inputs below `floor` count as `floor`.
    #[inline]
    fn run(&self, inputs: &[i32; FROM], floor: i16) -> [i32; TO] {
        let mut narrow = [0; FROM];
        for (narrow, &input) in narrow.iter_mut().zip(inputs) {
            *narrow = (input.clamp(i16::MIN.into(), i16::MAX.into()) as i16).max(floor);
        }
        let mut sums = self.biases;
        for (row, &pair) in self.weights.chunks_exact(TO / 4).zip(narrow.as_chunks::<2>().0) {
            let pair: i16x8 = cast(i32x4::splat(cast(pair)));
            for (sum, weights) in sums.as_chunks_mut::<4>().0.iter_mut().zip(row) {
                *sum = (i32x4::from(*sum) + weights.dot(pair)).to_array();
            }
        }
        sums.iter_mut().for_each(|sum| *sum >>= WEIGHT_BITS);
        sums
    }
}

/// Not inlined, because a copy for every lane of every layer would swell the download.
#[inline(never)]
fn fixed_weight(rows: &[f32], width: usize, row: usize, unit: usize) -> i16 {
    if unit < width { (rows[row * width + unit] * (1 << WEIGHT_BITS) as f32).round_ties_even() as i16 } else { 0 }
}
