//! Packs integers by predicting each from those before it and Rice-coding the error.

/// Larger magnitudes could overflow a third-order prediction, or lose digits as `f64`.
pub(super) const LARGEST: f64 = (1u64 << 52) as f64;
/// A quotient this large is written as the whole value instead.
const ESCAPE: u32 = 24;

#[derive(Default)]
pub(super) struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// `bits` is at most 32.
    pub(super) fn put(&mut self, value: u64, bits: u32) {
        self.pending |= (value & ((1 << bits) - 1)) << self.pending_bits;
        self.pending_bits += bits;
        while self.pending_bits >= 8 {
            self.bytes.push(self.pending as u8);
            self.pending >>= 8;
            self.pending_bits -= 8;
        }
    }

    pub(super) fn put_word(&mut self, value: u64) {
        self.put(value, 32);
        self.put(value >> 32, 32);
    }

    /// A number of any size, after its length in bits.
    pub(super) fn put_number(&mut self, value: u64) {
        let bits = 64 - value.leading_zeros();
        self.put(bits.into(), 7);
        self.put(value, bits.min(32));
        self.put(value >> 32, bits.saturating_sub(32));
    }

    pub(super) fn put_integers(&mut self, values: &[i64]) {
        let Some((&first, rest)) = values.split_first() else { return };
        let step =
            rest.iter().try_fold(0, |step, value| Some(gcd(step, value.abs_diff(first))).filter(|&step| step != 1));
        let step = step.unwrap_or(1);
        self.put_number(zigzag(first));
        self.put_number(step);
        if step == 0 {
            return;
        }
        let steps: Vec<i64> = rest.iter().map(|value| (value - first) / step as i64).collect();
        let errors = |order| {
            let mut predictor = Predictor::new(order);
            steps.iter().map(move |&value| zigzag(value - predictor.replace(|_| value).0))
        };
        let cost = |&order: &u64| errors(order).map(|error| u64::from(64 - error.leading_zeros())).sum::<u64>();
        let order = (0..4).min_by_key(cost).unwrap_or(0);
        self.put(order, 2);
        let mut scale = Scale::default();
        for error in errors(order) {
            let bits = scale.bits();
            match u32::try_from(error >> bits) {
                Ok(quotient) if quotient < ESCAPE => {
                    self.put(1 << quotient, quotient + 1);
                    self.put(error, bits);
                }
                _ => {
                    self.put(1 << ESCAPE, ESCAPE + 1);
                    self.put_number(error);
                }
            }
            scale.learn(error);
        }
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        self.put(0, 7);
        self.bytes
    }
}

pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    position_bits: usize,
}

impl<'a> BitReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position_bits: 0 }
    }

    /// At least 56 bits, with zeros past the end.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position_bits / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (self.position_bits % 8)
    }

    pub(super) fn get(&mut self, bits: u32) -> Option<u64> {
        let value = self.peek() & ((1 << bits) - 1);
        self.position_bits += bits as usize;
        self.is_within().then_some(value)
    }

    pub(super) fn get_word(&mut self) -> Option<u64> {
        Some(self.get(32)? | self.get(32)? << 32)
    }

    pub(super) fn get_number(&mut self) -> Option<u64> {
        let bits = Some(self.get(7)? as u32).filter(|&bits| bits <= 64)?;
        Some(self.get(bits.min(32))? | self.get(bits.saturating_sub(32))? << 32)
    }

    pub(super) fn get_integers(&mut self, count: usize) -> Option<Vec<i64>> {
        if count == 0 {
            return Some(Vec::new());
        }
        let (first, step) = (unzigzag(self.get_number()?), self.get_number()? as i64);
        let mut values = vec![first; count];
        if step != 0 {
            let (mut predictor, mut scale) = (Predictor::new(self.get(2)?), Scale::default());
            for value in &mut values[1..] {
                let error = self.get_error(scale.bits())?;
                scale.learn(error);
                let steps = predictor.replace(|predicted| predicted.wrapping_add(unzigzag(error))).1;
                *value = first.wrapping_add(steps.wrapping_mul(step));
            }
        }
        self.is_within().then_some(values)
    }

    /// One Rice code. Reading past the end meets an escape, which then fails.
    #[inline]
    fn get_error(&mut self, bits: u32) -> Option<u64> {
        let word = self.peek();
        let quotient = word.trailing_zeros();
        if quotient >= ESCAPE {
            self.position_bits += ESCAPE as usize + 1;
            return self.get_number();
        }
        self.position_bits += (quotient + 1 + bits) as usize;
        Some(u64::from(quotient) << bits | word >> (quotient + 1) & ((1 << bits) - 1))
    }

    fn is_within(&self) -> bool {
        self.position_bits.div_ceil(8) <= self.bytes.len()
    }
}

/// Continues the last values as a constant, a line or a parabola.
struct Predictor {
    weights: [i64; 3],
    last: [i64; 3],
}

impl Predictor {
    fn new(order: u64) -> Self {
        Self { weights: [[0, 0, 0], [1, 0, 0], [2, -1, 0], [3, -3, 1]][order as usize % 4], last: [0; 3] }
    }

    /// Gives the prediction and the actual value, which `actual` may derive from it.
    fn replace(&mut self, actual: impl FnOnce(i64) -> i64) -> (i64, i64) {
        let predicted = (0..3).fold(0i64, |sum, i| sum.wrapping_add(self.weights[i].wrapping_mul(self.last[i])));
        self.last = [actual(predicted), self.last[0], self.last[1]];
        (predicted, self.last[0])
    }
}

/// Four times the recent mean error. It adapts within a few samples, as a QRS complex needs.
struct Scale(u64);

impl Default for Scale {
    fn default() -> Self {
        Self(32)
    }
}

impl Scale {
    fn bits(&self) -> u32 {
        ((self.0 + self.0 / 4) / 4 + 1).ilog2().min(32)
    }

    fn learn(&mut self, error: u64) {
        self.0 = self.0 - self.0.div_ceil(4) + error.min(1 << 40);
    }
}

fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
