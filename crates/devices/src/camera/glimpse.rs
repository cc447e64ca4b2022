//! The few numbers that are taken from a picture. The picture itself goes no further.

/// A pixel's colour follows the pulse only between these.
const LOWEST: u8 = 6;
const HIGHEST: u8 = 253;

/// One frame, summed up. Colours are in the order red, green, blue.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Glimpse {
    /// From 0 to 255.
    pub(super) means: [f64; 3],
    /// The share of pixels that are neither clipped nor black.
    pub(super) usable: [f64; 3],
    /// The share of pixels that have the colour of light that has come through a finger.
    pub(super) flesh: f64,
    /// The mean difference between a pixel and the next. Nothing is in focus against the lens.
    pub(super) roughness: f64,
}

impl Glimpse {
    /// `rgba` is a small copy of the frame, row by row, `width` pixels wide. About 40 by 30 is enough.
    pub fn of(rgba: &[u8], width: usize) -> Self {
        let pixels = rgba.as_chunks::<4>().0;
        let (mut sums, mut usable, mut flesh, mut steps) = ([0u64; 3], [0u64; 3], 0u64, 0u64);
        for row in pixels.chunks(width.max(1)) {
            for (pixel, next) in row.iter().zip(row.iter().skip(1).chain(row.last())) {
                for colour in 0..3 {
                    sums[colour] += u64::from(pixel[colour]);
                    usable[colour] += u64::from((LOWEST..=HIGHEST).contains(&pixel[colour]));
                    steps += u64::from(pixel[colour].abs_diff(next[colour]));
                }
                let [red, green, blue] = [pixel[0], pixel[1], pixel[2]].map(u32::from);
                // Once red has clipped, more light only turns the picture orange and then yellow.
                let is_redder = 10 * red > 14 * green || pixel[0] > HIGHEST && red > green;
                flesh += u64::from(is_redder && 10 * red > 14 * blue && pixel[0] > 2 * LOWEST);
            }
        }
        let share = |sum: u64| sum as f64 / pixels.len().max(1) as f64;
        Self { means: sums.map(share), usable: usable.map(share), flesh: share(flesh), roughness: share(steps) / 3.0 }
    }
}
