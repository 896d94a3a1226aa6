//! Sixteen delay lines of different lengths that are written together, a row of lanes at a time.

use crate::vector::{LANES, Lanes, RUN};

/// The rows that one read returns: a run, and the two before it that an all-pass wants.
pub const WINDOW: usize = RUN + 2;

pub struct LaneDelay {
    /// A ring of `length` rows, then a copy of its first [`WINDOW`], so that no read has to wrap.
    rows: Box<[Lanes]>,
    length: usize,
    next: usize,
}

impl LaneDelay {
    pub fn prepare(longest_delay: usize) -> Self {
        let length = longest_delay + WINDOW;
        Self { rows: vec![Lanes::ZERO; length + WINDOW].into(), length, next: 0 }
    }

    pub fn reset(&mut self) {
        self.rows.fill(Lanes::ZERO);
        self.next = 0;
    }

    /// Fills lane `i` of `window` with what was written from `delays[i]` rows ago onwards. Only the
    /// first `delays[i]` rows of that lane have been written yet, so a run must be no longer.
    #[inline(always)]
    pub fn read(&self, delays: &[usize], window: &mut [Lanes; WINDOW]) {
        for (lane, &delay) in delays.iter().take(LANES).enumerate() {
            let start = self.next.wrapping_sub(delay);
            let start = if delay > self.next { start.wrapping_add(self.length) } else { start };
            if let Some(rows) = self.rows.get(start..).and_then(<[Lanes]>::first_chunk::<WINDOW>) {
                for (to, from) in window.iter_mut().zip(rows) {
                    to[lane] = from[lane];
                }
            }
        }
    }

    #[inline(always)]
    pub fn write(&mut self, row: Lanes) {
        self.rows[self.next] = row;
        if self.next < WINDOW {
            self.rows[self.length + self.next] = row;
        }
        self.next = if self.next + 1 == self.length { 0 } else { self.next + 1 };
    }
}
