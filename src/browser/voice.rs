//! A sound that goes on until it is stopped.

use super::sound::RATE_HZ;
use wasm_bindgen::JsValue;
use web_sys::{AudioBufferSourceNode, AudioContext, AudioScheduledSourceNode, GainNode};

/// Samples played in a loop until this is dropped.
pub(crate) struct Voice {
    source: AudioBufferSourceNode,
    pub(crate) volume: GainNode,
    pub(crate) start_s: f64,
}

impl Voice {
    pub(crate) fn new(context: &AudioContext, samples: &[f32], after_s: f64) -> Result<Self, JsValue> {
        let buffer = context.create_buffer(1, samples.len() as u32, RATE_HZ)?;
        buffer.copy_to_channel(samples, 0)?;
        let (source, volume) = (context.create_buffer_source()?, context.create_gain()?);
        source.set_buffer(Some(&buffer));
        source.set_loop(true);
        source.connect_with_audio_node(&volume)?.connect_with_audio_node(&context.destination())?;
        let start_s = context.current_time() + after_s;
        source.start_with_when(start_s)?;
        Ok(Self { source, volume, start_s })
    }

    pub(crate) fn stop_after(&self, length_s: f64) -> Result<(), JsValue> {
        AudioScheduledSourceNode::stop_with_when(&self.source, self.start_s + length_s)
    }
}

impl Drop for Voice {
    fn drop(&mut self) {
        let _ = (AudioScheduledSourceNode::stop(&self.source), self.volume.disconnect());
    }
}
