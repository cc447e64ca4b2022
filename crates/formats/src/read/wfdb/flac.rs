//! Signal files in formats 508, 516 and 524, which are FLAC streams with a channel for each signal.

use crate::error::{Error, Result, refuse};
use crate::read::files::Stream;
use crate::read::pull::Pull;
use claxon::frame::FrameReader;
use claxon::input::BufferedReader;
use std::collections::VecDeque;

pub(super) struct Flac {
    /// Absent once the stream has ended.
    frames: Option<FrameReader<BufferedReader<Pull>>>,
    channels: Vec<VecDeque<i32>>,
    per_frame: usize,
    pub(super) is_cut: bool,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Refused(format!("The FLAC signal file is damaged: {cause}."))
}

impl Flac {
    /// `per_frame` has each signal's samples in one WFDB frame.
    pub(super) fn new(mut stream: Stream, per_frame: &[usize]) -> Result<Self> {
        if per_frame.iter().any(|count| *count != per_frame[0]) {
            refuse!("The WFDB header gives the signals of one FLAC file different rates.");
        }
        if stream.take(4)? != b"fLaC" {
            return Err(damaged("it does not begin as FLAC does"));
        }
        // The header repeats all that is needed from the blocks of metadata.
        loop {
            let [kind, high, middle, low] = stream.take(4)?[..] else { return Err(damaged("it is cut off")) };
            stream.take(u32::from_be_bytes([0, high, middle, low]) as usize)?;
            if kind & 0x80 != 0 {
                break;
            }
        }
        let frames = Some(FrameReader::new(BufferedReader::new(Pull::new(stream))));
        Ok(Self { frames, channels: vec![VecDeque::new(); per_frame.len()], per_frame: per_frame[0], is_cut: false })
    }

    /// Adds up to `count` WFDB frames, laid out as the other formats have them.
    pub(super) fn unpack(&mut self, count: usize, samples: &mut Vec<i32>) -> Result<()> {
        while self.channels[0].len() < count * self.per_frame
            && let Some(mut frames) = self.frames.take()
        {
            match frames.read_next_or_eof(Vec::new()) {
                Ok(Some(block)) if block.channels() as usize == self.channels.len() => {
                    self.channels.iter_mut().zip(0..).for_each(|(held, index)| held.extend(block.channel(index)));
                    self.frames = Some(frames);
                }
                Ok(Some(_)) => return Err(damaged("it has another number of signals than the header")),
                outcome => {
                    let mut source = frames.into_inner().into_inner();
                    source.check()?;
                    match outcome {
                        Err(error) if !source.has_ended => return Err(damaged(error)),
                        outcome => self.is_cut = outcome.is_err(),
                    }
                }
            }
        }
        for _ in 0..count.min(self.channels[0].len() / self.per_frame) {
            self.channels.iter_mut().for_each(|held| samples.extend(held.drain(..self.per_frame)));
        }
        Ok(())
    }
}
