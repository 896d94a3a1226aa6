//! Sixteen delay lines of different lengths, read and written a run of rows at a time.
//!
//! A row holds one sample of every line, a line to a lane. In the buffer each line lies on its own, so that a
//! run touches one or two cache lines of it. Tiles of four lanes by four samples are transposed on the way in
//! and out, which every vector unit does quickly. The rings are only as long as the present delays need, so
//! that they stay in the processor's cache.

use fearless_simd::prelude::*;

use crate::blocks::vector::{Aligned, LANES, Lanes, RUN, TILE, prefetch, transpose_tile};

/// One read returns this many rows: a run, and a tile more for a filter's past inputs.
pub(crate) const WINDOW: usize = RUN + TILE;

/// A ring holds this many times its longest delay, so that a delay can grow by 6 samples in each 100.
const GROWTH: f32 = 1.06;
/// A ring also holds this many samples more, for the window that is read and the run that is written.
const MARGIN: usize = 2 * WINDOW;

#[inline(always)]
fn ring_length(longest_delay: f32) -> usize {
    ((GROWTH * longest_delay) as u32 as usize + MARGIN).next_multiple_of(RUN)
}

pub(crate) struct LaneDelay {
    /// For each line the buffer holds a ring of `length` samples, a copy of its first [`WINDOW`] so that no
    /// read has to wrap, and room for a whole run to be written past that.
    samples: Aligned,
    /// Each line starts this many samples after the one before.
    stride: usize,
    /// The writing last wrapped round at this index, and will next wrap round at `next_length`.
    length: usize,
    next_length: usize,
    max_length: usize,
    /// The next sample is written at this index of each ring.
    write_index: usize,
}

impl LaneDelay {
    pub(crate) fn prepare(longest_delay: usize) -> Self {
        let length = ring_length(longest_delay as f32);
        // The stride is an odd number of cache lines, so that the delay lines do not compete for the same
        // cache sets.
        let stride = ((length + WINDOW + RUN).div_ceil(LANES) | 1) * LANES;
        Self {
            samples: Aligned::silence(LANES * stride),
            stride,
            length,
            next_length: length,
            max_length: length,
            write_index: 0,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.samples.fill(0.0);
        self.length = self.max_length;
        self.next_length = self.max_length;
        self.write_index = 0;
    }

    /// Sets the rings' length to suit `longest_delay`, from their next lap on, and returns the longest delay
    /// that can be read at present. That falls short for one lap after a delay has jumped up.
    #[inline(always)]
    pub(crate) fn fit_ring(&mut self, longest_delay: f32) -> f32 {
        let next_run = (self.write_index + 1).next_multiple_of(RUN);
        self.next_length = ring_length(longest_delay).max(next_run).min(self.max_length);
        (self.length - WINDOW).max(self.write_index) as f32
    }

    /// Fills lane `i` of `rows` with what was written from `delays[i]` samples ago onwards. Only the
    /// first `delays[i]` of them have been written yet, so a run must be no longer.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(&self, simd: S, delays: &[u32; LANES], rows: &mut [Lanes; WINDOW]) {
        let mut starts = [0; LANES];
        for (lane, (start, &delay)) in starts.iter_mut().zip(delays).enumerate() {
            let wrap = if delay > self.write_index as u32 { self.length as u32 } else { 0 };
            *start =
                lane as u32 * self.stride as u32 + (self.write_index as u32 + wrap).saturating_sub(delay);
        }
        for (starts, first) in starts.as_chunks::<TILE>().0.iter().zip((0..LANES).step_by(TILE)) {
            let mut sources = [&[0.0; WINDOW][..]; TILE];
            for (source, &start) in sources.iter_mut().zip(starts) {
                *source = &self.samples[start as usize..start as usize + WINDOW];
                prefetch(source, RUN + WINDOW - 1);
            }
            for time in (0..WINDOW).step_by(TILE) {
                let [a, b, c, d] = sources;
                let tile = transpose_tile(simd, [&a[time..], &b[time..], &c[time..], &d[time..]]);
                for (row, values) in rows[time..].iter_mut().zip(tile) {
                    values.store_slice(&mut row[first..first + TILE]);
                }
            }
        }
    }

    /// Appends the first `length` of `rows`.
    #[inline(always)]
    pub(crate) fn write<S: Simd>(&mut self, simd: S, rows: &[Lanes; RUN], length: usize) {
        let start = self.write_index;
        let end = self.write_index + length;
        for first in (0..LANES).step_by(TILE) {
            let lines = &mut self.samples[first * self.stride + start..];
            let (a, lines) = lines.split_at_mut(self.stride);
            let (b, lines) = lines.split_at_mut(self.stride);
            let (c, d) = lines.split_at_mut(self.stride);
            let mut runs = [&mut a[..RUN], &mut b[..RUN], &mut c[..RUN], &mut d[..RUN]];
            for ([a, b, c, d], time) in rows.as_chunks().0.iter().zip((0..RUN).step_by(TILE)) {
                let tile = transpose_tile(simd, [&a[first..], &b[first..], &c[first..], &d[first..]]);
                for (run, values) in runs.iter_mut().zip(tile) {
                    values.store_slice(&mut run[time..time + TILE]);
                }
            }
        }
        self.write_index = end;
        if end >= self.next_length {
            self.length = self.next_length;
            self.write_index -= self.length;
        }
        if start < WINDOW || end > self.next_length {
            self.mirror(start, end);
        }
    }

    /// Keeps the ring's start and its copy equal after a write to either.
    fn mirror(&mut self, start: usize, end: usize) {
        for line in self.samples.chunks_exact_mut(self.stride) {
            if start < WINDOW {
                line.copy_within(start..end, self.length + start);
            } else {
                line.copy_within(self.length..end, 0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::VectorPath;
    use crate::blocks::vector::dispatch;

    #[test]
    fn each_lane_is_delayed_by_its_own_length_whatever_the_runs() {
        let signal = |time: usize, lane: usize| (time * LANES + lane + 1) as f32;
        let mut line = LaneDelay::prepare(1000);
        let mut now = 0_usize;
        for length in (1..=RUN).cycle().take(2000) {
            let mut rows = [Lanes::ZERO; WINDOW];
            // The ring shrinks at first, and then grows with the delays at 5 samples in each 100.
            let delays: [usize; LANES] = std::array::from_fn(|lane| WINDOW + 5 * lane + now / 20);
            assert!(line.fit_ring(delays[LANES - 1] as f32) >= delays[LANES - 1] as f32);
            let taps = delays.map(|delay| delay as u32);
            dispatch!(VectorPath::best().level, simd => line.read(simd, &taps, &mut rows));
            for (n, row) in rows.iter().enumerate() {
                let past = |lane| (now + n).checked_sub(delays[lane]).map_or(0.0, |time| signal(time, lane));
                assert_eq!(*row, Lanes::from_fn(past), "at sample {now}");
            }
            let fresh = std::array::from_fn(|n| {
                Lanes::from_fn(|lane| if n < length { signal(now + n, lane) } else { -1.0 })
            });
            dispatch!(VectorPath::best().level, simd => line.write(simd, &fresh, length));
            now += length;
        }
    }

    #[test]
    fn after_a_delay_jumps_up_it_reads_only_what_it_holds_and_soon_holds_enough() {
        let mut line = LaneDelay::prepare(1000);
        let mut longest = 0;
        for now in (0..4000).step_by(RUN) {
            let wanted: f32 = if now < 3000 { 30.0 } else { 900.0 };
            longest = wanted.min(line.fit_ring(wanted)) as usize;
            let mut rows = [Lanes::ZERO; WINDOW];
            let fresh = std::array::from_fn(|n| Lanes::from_fn(|_| (now + n) as f32));
            dispatch!(VectorPath::best().level, simd => {
                line.read(simd, &[longest as u32; LANES], &mut rows);
                line.write(simd, &fresh, RUN);
            });
            for (n, row) in rows.iter().enumerate() {
                assert_eq!(row[0], (now + n).saturating_sub(longest) as f32, "at sample {now}");
            }
        }
        assert_eq!(longest, 900);
    }
}
