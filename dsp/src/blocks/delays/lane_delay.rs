//! Sixteen delay lines of different lengths, read and written a run of rows at a time.
//!
//! A row holds one sample of every line, a line to a lane. In the buffer each line lies on its own, so that a
//! run touches one or two cache lines of it. Tiles of four lanes by four samples are transposed on the way in
//! and out, which every vector unit does quickly.

use fearless_simd::{f32x4, prelude::*};

use crate::blocks::vector::{Aligned, LANES, Lanes, RUN};

const TILE: usize = 4;

/// One read returns this many rows: a run, and a tile more for a filter's past inputs.
pub(crate) const WINDOW: usize = RUN + TILE;

pub(crate) struct LaneDelay {
    /// For each line the buffer holds a ring of `length` samples, a copy of its first [`WINDOW`] so that no
    /// read has to wrap, and room for a whole run to be written past that.
    samples: Aligned,
    /// Each line starts this many samples after the one before.
    stride: usize,
    length: usize,
    /// The next sample is written at this index of each ring.
    write_index: usize,
}

impl LaneDelay {
    pub(crate) fn prepare(longest_delay: usize) -> Self {
        let length = (longest_delay + 2 * WINDOW).next_multiple_of(RUN);
        // The stride is an odd number of cache lines, so that the delay lines do not compete for the same
        // cache sets.
        let stride = ((length + WINDOW + RUN).div_ceil(LANES) | 1) * LANES;
        Self { samples: Aligned::silence(LANES * stride), stride, length, write_index: 0 }
    }

    pub(crate) fn reset(&mut self) {
        self.samples.fill(0.0);
        self.write_index = 0;
    }

    /// Fills lane `i` of `rows` with what was written from `delays[i]` samples ago onwards. Only the
    /// first `delays[i]` of them have been written yet, so a run must be no longer.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(&self, simd: S, delays: &[u32; LANES], rows: &mut [Lanes; WINDOW]) {
        for (lines, first) in self.samples.chunks_exact(TILE * self.stride).zip((0..LANES).step_by(TILE)) {
            let mut sources = [&[0.0; WINDOW]; TILE];
            for (line, source) in sources.iter_mut().enumerate() {
                let delay = (delays[first + line] as usize).min(self.length);
                let wrap = if delay > self.write_index { self.length } else { 0 };
                let start = self.write_index + wrap - delay;
                *source = lines[line * self.stride + start..].first_chunk().unwrap_or(*source);
            }
            for time in (0..WINDOW).step_by(TILE) {
                let [a, b, c, d] = sources;
                let tile = transpose(simd, [&a[time..], &b[time..], &c[time..], &d[time..]]);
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
        for (lines, first) in self.samples.chunks_exact_mut(TILE * self.stride).zip((0..LANES).step_by(TILE))
        {
            let mut tiles = [[f32x4::splat(simd, 0.0); TILE]; RUN / TILE];
            for (tile, [a, b, c, d]) in tiles.iter_mut().zip(rows.as_chunks().0) {
                *tile = transpose(simd, [&a[first..], &b[first..], &c[first..], &d[first..]]);
            }
            for line in 0..TILE {
                let run = &mut lines[line * self.stride + start..][..RUN];
                for (samples, tile) in run.chunks_exact_mut(TILE).zip(&tiles) {
                    tile[line].store_slice(samples);
                }
            }
        }
        if start < WINDOW || end > self.length {
            self.mirror(start, end);
        }
        self.write_index = if end >= self.length { end - self.length } else { end };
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

/// Transposes the first four values of four slices.
#[inline(always)]
fn transpose<S: Simd>(simd: S, [a, b, c, d]: [&[f32]; TILE]) -> [f32x4<S>; TILE] {
    let (ac_low, ac_high) =
        f32x4::from_slice(simd, &a[..TILE]).interleave(f32x4::from_slice(simd, &c[..TILE]));
    let (bd_low, bd_high) =
        f32x4::from_slice(simd, &b[..TILE]).interleave(f32x4::from_slice(simd, &d[..TILE]));
    let (first, second) = ac_low.interleave(bd_low);
    let (third, fourth) = ac_high.interleave(bd_high);
    [first, second, third, fourth]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::VectorPath;
    use crate::blocks::vector::dispatch;

    #[test]
    fn each_lane_is_delayed_by_its_own_length_whatever_the_runs() {
        let delays = std::array::from_fn(|lane| WINDOW + 5 * lane);
        let signal = |time: usize, lane: usize| (time * LANES + lane + 1) as f32;
        let mut line = LaneDelay::prepare(delays[LANES - 1]);
        let mut now = 0_usize;
        for length in (1..=RUN).cycle().take(2000) {
            let mut rows = [Lanes::ZERO; WINDOW];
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
}
