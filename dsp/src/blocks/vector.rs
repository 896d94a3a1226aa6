//! Sixteen lanes of `f32`, on whichever vector instructions the machine turns out to have.
//!
//! A function that takes a `simd` token is `#[inline(always)]`: only code inlined into a
//! [`dispatch`] is compiled for the instructions chosen there.

use std::ops::{Deref, DerefMut, Range};

use fearless_simd::{Level, f32x4, f32x8, f32x16, prelude::*};

pub(crate) const LANES: usize = 16;

/// The most samples that a vector kernel renders in one call. They fill one vector; in a shorter run, the
/// lanes past its length hold finite values that mean nothing.
pub(crate) const RUN: usize = LANES;

/// One `f32` for each lane of a vector, in memory that is aligned to a cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub(crate) const ZERO: Self = Self([0.0; LANES]);

    pub(crate) fn from_fn(value: impl FnMut(usize) -> f32) -> Self {
        Self(std::array::from_fn(value))
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, value: f32x16<S>) {
        value.store_array(&mut self.0);
    }

    /// Loads one of the [`parts`].
    #[inline(always)]
    pub(crate) fn load_part<S: Simd>(&self, simd: S, part: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.0[part * S::f32s::LEN..][..S::f32s::LEN])
    }

    #[inline(always)]
    pub(crate) fn store_part<S: Simd>(&mut self, _simd: S, part: usize, value: S::f32s) {
        value.store_slice(&mut self.0[part * S::f32s::LEN..][..S::f32s::LEN]);
    }
}

/// Returns the index of each part of the sixteen lanes, where a part fills one of the processor's registers.
/// A recursive filter with much state is quicker a part at a time, because its state stays in the registers.
#[inline(always)]
pub(crate) fn parts<S: Simd>(_simd: S) -> Range<usize> {
    0..LANES / S::f32s::LEN
}

#[inline(always)]
pub(crate) fn load_parts<S: Simd, const N: usize>(simd: S, stored: &[Lanes; N], part: usize) -> [S::f32s; N] {
    let mut loaded = [S::f32s::splat(simd, 0.0); N];
    for (loaded, stored) in loaded.iter_mut().zip(stored) {
        *loaded = stored.load_part(simd, part);
    }
    loaded
}

#[inline(always)]
pub(crate) fn store_parts<S: Simd, const N: usize>(
    simd: S,
    stored: &mut [Lanes; N],
    part: usize,
    loaded: [S::f32s; N],
) {
    for (stored, loaded) in stored.iter_mut().zip(loaded) {
        stored.store_part(simd, part, loaded);
    }
}

impl Deref for Lanes {
    type Target = [f32; LANES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Lanes {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Samples that start on a cache line, so that a run stored at a multiple of [`RUN`] touches only one.
pub(crate) struct Aligned(Box<[Lanes]>);

impl Aligned {
    /// Allocates at least `length` zeros.
    pub(crate) fn silence(length: usize) -> Self {
        Self(vec![Lanes::ZERO; length.div_ceil(LANES)].into())
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

#[inline(always)]
pub(crate) fn load_all<S: Simd, const N: usize>(simd: S, stored: &[Lanes; N]) -> [f32x16<S>; N] {
    let mut loaded = [f32x16::splat(simd, 0.0); N];
    for (loaded, stored) in loaded.iter_mut().zip(stored) {
        *loaded = stored.load(simd);
    }
    loaded
}

#[inline(always)]
pub(crate) fn store_all<S: Simd, const N: usize>(stored: &mut [Lanes; N], loaded: [f32x16<S>; N]) {
    for (stored, loaded) in stored.iter_mut().zip(loaded) {
        stored.store(loaded);
    }
}

/// Adds neighbouring lanes: those of `a` give the first half of the result, and those of `b` the second.
#[inline(always)]
pub(crate) fn add_pairs<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    let (even, odd) = a.deinterleave(b);
    even + odd
}

/// Adds sixteen lanes down to four that have the same sum.
#[inline(always)]
pub(crate) fn fold<S: Simd>(lanes: f32x16<S>) -> f32x4<S> {
    let (low, high) = lanes.split();
    fold_half(low + high)
}

/// Adds eight lanes down to four that have the same sum.
#[inline(always)]
pub(crate) fn fold_half<S: Simd>(lanes: f32x8<S>) -> f32x4<S> {
    let (low, high) = lanes.split();
    low + high
}

/// Returns a vector whose lane `i` is the sum of the four lanes of `rows[i]`.
#[inline(always)]
pub(crate) fn sum_folded<S: Simd>(rows: &[f32x4<S>; LANES]) -> f32x16<S> {
    let mut sums = [rows[0]; 4];
    for (sums, &[a, b, c, d]) in sums.iter_mut().zip(rows.as_chunks().0) {
        let odd = a.zip_low(c) + a.zip_high(c);
        let even = b.zip_low(d) + b.zip_high(d);
        *sums = odd.zip_low(even) + odd.zip_high(even);
    }
    sums[0].combine(sums[1]).combine(sums[2].combine(sums[3]))
}

/// Returns two vectors. Lane `i` of the first is the sum of the first half of `rows[i]`, and lane `i` of the
/// second is the sum of its second half.
#[inline(always)]
pub(crate) fn sum_halves<S: Simd>(rows: &[f32x16<S>; LANES]) -> [f32x16<S>; 2] {
    let mut halves = [[fold(rows[0]); LANES]; 2];
    for (index, row) in rows.iter().enumerate() {
        let (first, second) = row.split();
        halves[0][index] = fold_half(first);
        halves[1][index] = fold_half(second);
    }
    [sum_folded(&halves[0]), sum_folded(&halves[1])]
}

/// Asks the processor to fetch the cache line of `samples[index]`, which may lie past the slice. With many
/// instances in a project, a delay line has left the cache by its next turn, and there are too many lines for
/// the processor to foresee. Stable Rust has this hint for x86 only.
#[inline(always)]
pub(crate) fn prefetch(samples: &[f32], index: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline(always)]
            fn hint(_sse2: Sse2, address: *const f32) {
                _mm_prefetch::<_MM_HINT_T0>(address.cast());
            }
        );
        if let Some(sse2) = Level::baseline().as_sse2() {
            hint(sse2, samples.as_ptr().wrapping_add(index));
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (samples, index);
}

/// A tile has this many rows and columns. Every vector unit transposes one quickly.
pub(crate) const TILE: usize = 4;

/// Transposes the first four values of four slices.
#[inline(always)]
pub(crate) fn transpose_tile<S: Simd>(simd: S, [a, b, c, d]: [&[f32]; TILE]) -> [f32x4<S>; TILE] {
    let (ac_low, ac_high) =
        f32x4::from_slice(simd, &a[..TILE]).interleave(f32x4::from_slice(simd, &c[..TILE]));
    let (bd_low, bd_high) =
        f32x4::from_slice(simd, &b[..TILE]).interleave(f32x4::from_slice(simd, &d[..TILE]));
    let (first, second) = ac_low.interleave(bd_low);
    let (third, fourth) = ac_high.interleave(bd_high);
    [first, second, third, fourth]
}

/// Each channel gets this many lanes of a vector that serves both left and right.
pub(crate) const HALF: usize = LANES / 2;

/// Returns a vector for each sample of a stereo run, with the left sample in the first half of the lanes and
/// the right sample in the second.
#[inline(always)]
pub(crate) fn in_halves<S: Simd>([left, right]: [f32x16<S>; 2]) -> [Lanes; RUN] {
    let mut rows = [Lanes::ZERO; RUN];
    for (sample, row) in rows.iter_mut().enumerate() {
        row.store(f32x8::splat(left.simd, left[sample]).combine(f32x8::splat(left.simd, right[sample])));
    }
    rows
}

/// Returns the highest of `values`, or 0 if none is positive. The length must be a multiple of sixteen.
#[inline(always)]
pub(crate) fn highest<S: Simd>(simd: S, values: &[f32]) -> f32 {
    let mut highest = f32x16::splat(simd, 0.0);
    for values in values.chunks_exact(LANES) {
        highest = highest.max(f32x16::from_slice(simd, values));
    }
    highest.reduce_max()
}

/// Returns the sum of `values`. The length must be a multiple of sixteen.
#[inline(always)]
pub(crate) fn total<S: Simd>(simd: S, values: &[f32]) -> f32 {
    let mut sum = f32x16::splat(simd, 0.0);
    for values in values.chunks_exact(LANES) {
        sum += f32x16::from_slice(simd, values);
    }
    sum.reduce_sum()
}

/// Returns the dot product of `values` and `weights`. The lengths must be multiples of sixteen.
#[inline(always)]
pub(crate) fn dot<S: Simd>(simd: S, values: &[f32], weights: &[f32]) -> f32 {
    let mut sum = f32x16::splat(simd, 0.0);
    for (values, weights) in values.chunks_exact(LANES).zip(weights.chunks_exact(LANES)) {
        sum = f32x16::from_slice(simd, values).mul_add(f32x16::from_slice(simd, weights), sum);
    }
    sum.reduce_sum()
}

/// Loads at most [`RUN`] samples into a vector, and pads them with zeros.
#[inline(always)]
pub(crate) fn load_run<S: Simd>(simd: S, samples: &[f32]) -> f32x16<S> {
    if samples.len() == RUN {
        return f32x16::from_slice(simd, samples);
    }
    let mut padded = Lanes::ZERO;
    padded[..samples.len()].copy_from_slice(samples);
    padded.load(simd)
}

/// Fills `samples`, at most [`RUN`] of them, from the start of `run`.
#[inline(always)]
pub(crate) fn store_run<S: Simd>(run: f32x16<S>, samples: &mut [f32]) {
    if samples.len() == RUN {
        run.store_slice(samples);
    } else {
        samples.copy_from_slice(&run.as_slice()[..samples.len()]);
    }
}

/// Returns the length in samples of the whole number of runs that is nearest to `seconds`, and at least one
/// run.
pub(crate) fn tick_length(seconds: f32, sample_rate: f32) -> usize {
    RUN * (seconds * sample_rate / RUN as f32).round().max(1.0) as usize
}

/// Runs `$work` with `$simd` as the token of a [`VectorPath`]'s `$level`. On x86-64 this leaves out the copy
/// for SSE4.2 that `fearless_simd` would compile, which no path uses and which would be a quarter of the
/// code.
macro_rules! dispatch {
    ($level:expr, $simd:pat => $work:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let outcome = {
            use fearless_simd::Simd;
            match $level {
                fearless_simd::Level::Avx512(token) => token.vectorize(#[inline(always)] || { let $simd = token; $work }),
                fearless_simd::Level::Avx2(token) => token.vectorize(#[inline(always)] || { let $simd = token; $work }),
                other => {
                    let token = other.as_sse2().expect("every x86-64 processor has SSE2");
                    token.vectorize(#[inline(always)] || { let $simd = token; $work })
                }
            }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let outcome = fearless_simd::dispatch!($level, $simd => $work);
        outcome
    }};
}
pub(crate) use dispatch;

/// A set of vector instructions that this machine can run.
#[derive(Clone, Copy, Debug)]
pub struct VectorPath {
    name: &'static str,
    pub(crate) level: Level,
}

impl VectorPath {
    /// Returns the widest path, which is the one that `prepare` takes.
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// Returns every path that this machine can run, widest first, for benchmarks and tests. The list is
    /// never empty.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels = [
            ("AVX-512", best.as_avx512().map(Level::Avx512)),
            ("AVX2", best.as_avx2().map(Level::Avx2)),
            ("SSE2", Some(Level::baseline())),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let levels = [(if cfg!(target_arch = "aarch64") { "NEON" } else { "portable" }, Some(best))];
        levels.into_iter().filter_map(|(name, level)| Some(Self { name, level: level? })).collect()
    }

    /// Returns the name of the instruction set, such as "AVX2".
    pub fn name(self) -> &'static str {
        self.name
    }
}
