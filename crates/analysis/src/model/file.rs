//! The model file: seven lines of text, then the weights. `docs/models.md` describes it.

use super::{Model, Network, Spec};

const FIRST_LINE: &str = "tactus model 1";

/// The size of a stored weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bits {
    Eight = 8,
    Sixteen = 16,
}

/// Why a file was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    NotAModel,
    OtherData,
    OtherInputs,
    OtherOutputs,
    WrongSize,
}

impl Model {
    pub fn read(spec: &Spec, mut bytes: &[u8]) -> Result<Self, Fault> {
        let rest = &mut bytes;
        let is_known = line(rest, FIRST_LINE)?.is_empty();
        for (key, expected, fault) in [
            ("data ", spec.data, Fault::OtherData),
            ("inputs ", spec.inputs, Fault::OtherInputs),
            ("outputs ", spec.outputs, Fault::OtherOutputs),
        ] {
            if line(rest, key)? != expected.as_bytes() {
                return Err(fault);
            }
        }
        let (widths, count, bits) = (numbers(rest, "widths ")?, numbers(rest, "networks ")?, numbers(rest, "bits ")?);
        let (true, &[inputs, .., outputs], &[count], &[bits @ (8 | 16)]) =
            (is_known, &widths[..], &count[..], &bits[..])
        else {
            return Err(Fault::NotAModel);
        };
        let layer_bytes = |pair: &[usize]| 4 + (pair[0] as u64 + 1) * pair[1] as u64 * bits as u64 / 8;
        let size = count as u64 * widths.windows(2).map(layer_bytes).sum::<u64>();
        if inputs != spec.input_count() || outputs != spec.output_count() || size != rest.len() as u64 {
            return Err(Fault::WrongSize);
        }
        let mut networks = Vec::new();
        for _ in 0..count {
            networks.push(network(rest, &widths, bits / 8).ok_or(Fault::NotAModel)?);
        }
        Ok(Self { networks })
    }

    /// The file. Rounding changes the weights a little, so measure the model that [`Model::read`] gives back.
    pub fn write(&self, spec: &Spec, bits: Bits) -> Vec<u8> {
        let Spec { data, inputs, outputs, .. } = spec;
        let widths = self.networks.first().map(Network::widths).unwrap_or_default();
        let listed = widths.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
        let (count, bits) = (self.networks.len(), bits as usize);
        let mut bytes = format!(
            "{FIRST_LINE}\ndata {data}\ninputs {inputs}\noutputs {outputs}\nwidths {listed}\nnetworks {count}\nbits {bits}\n"
        )
        .into_bytes();
        for network in &self.networks {
            for layer in 0..network.widths().len() - 1 {
                let weights = &network.weights()[network.layer(layer)];
                let largest = weights.iter().map(|weight| weight.abs()).max_by(f32::total_cmp).unwrap_or(0.0);
                let step = largest / ((1 << (bits - 1)) - 1) as f32;
                bytes.extend(step.to_le_bytes());
                for weight in weights {
                    bytes.extend(&((weight / step).round() as i16).to_le_bytes()[..bits / 8]);
                }
            }
        }
        bytes
    }
}

/// Takes a line that starts with `key`, and gives the rest of it.
fn line<'a>(rest: &mut &'a [u8], key: &str) -> Result<&'a [u8], Fault> {
    let end = rest.iter().position(|&byte| byte == b'\n').ok_or(Fault::NotAModel)?;
    let value = rest[..end].strip_prefix(key.as_bytes()).ok_or(Fault::NotAModel);
    *rest = &rest[end + 1..];
    value
}

/// Takes a line of numbers from 1 to 9999.
fn numbers(rest: &mut &[u8], key: &str) -> Result<Vec<usize>, Fault> {
    let mut numbers = Vec::new();
    for word in line(rest, key)?.split(|&byte| byte == b' ') {
        if word.len() > 4 || !matches!(word, [b'1'..=b'9', ..]) || !word.iter().all(u8::is_ascii_digit) {
            return Err(Fault::NotAModel);
        }
        numbers.push(word.iter().fold(0, |number, digit| 10 * number + usize::from(digit - b'0')));
    }
    Ok(numbers)
}

/// Takes one network, unless a fit that went astray left it without finite weights.
fn network(rest: &mut &[u8], widths: &[usize], weight_bytes: usize) -> Option<Network> {
    let mut network = Network::zeros(widths);
    for layer in 0..widths.len() - 1 {
        let step = Some(f32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?)).filter(|step| step.is_finite())?;
        let place = network.layer(layer);
        for weight in &mut network.weights_mut()[place] {
            let steps = match *rest.split_off(..weight_bytes)? {
                [low, high] => i16::from_le_bytes([low, high]),
                [only] => i16::from(only as i8),
                _ => return None,
            };
            *weight = step * f32::from(steps);
        }
    }
    Some(network)
}
