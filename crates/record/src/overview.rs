//! A wave reduced to its extremes in each second, so that a day can be drawn without reading its samples.

use crate::page::append_chunk;
use crate::{Chunk, Timing};

/// One channel's overview. Each of its samples holds the lowest raw values of a second, then the highest.
#[derive(Default)]
pub struct Overview {
    chunks: Vec<Chunk>,
    open: Option<Chunk>,
}

impl Overview {
    pub fn push(&mut self, chunk: &Chunk) {
        let (width, mut first) = (chunk.width, 0);
        while first < chunk.len() {
            let start_s = (chunk.time_s(first) + 1e-6).floor();
            let end = chunk.count_before(start_s + 1.0).max(first + 1);
            if let Some(done) = self.open.take_if(|open| open.time_s(0) != start_s || open.width != 2 * width) {
                append_chunk(&mut self.chunks, done);
            }
            let open = self.open.get_or_insert_with(|| Chunk {
                channel: chunk.channel,
                timing: Timing::Even { start_s, period_s: 1.0 },
                width: 2 * width,
                raw: chunk.raw[first * width..][..width].repeat(2),
            });
            for column in 0..width {
                let (mut lowest, mut highest) = (open.raw[column], open.raw[width + column]);
                for &raw in chunk.raw[first * width + column..end * width].iter().step_by(width) {
                    lowest = if raw < lowest { raw } else { lowest };
                    highest = if raw > highest { raw } else { highest };
                }
                (open.raw[column], open.raw[width + column]) = (lowest, highest);
            }
            first = end;
        }
    }

    pub fn finish(mut self) -> Vec<Chunk> {
        self.open.into_iter().for_each(|open| append_chunk(&mut self.chunks, open));
        self.chunks
    }
}
