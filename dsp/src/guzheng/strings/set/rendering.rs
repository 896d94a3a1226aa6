//! Moves all the strings on by a run: to the bridges, and back from them.

use fearless_simd::{f32x8, prelude::*};

use super::{IDLE, STRINGS_IN_GROUP, StringSet};
use crate::blocks::bits::set_bits;
use crate::blocks::vector::{Lanes, RUN, fold_half, sum_folded};

impl StringSet {
    /// Plans the next [`RUN`] samples. At a tick, `glide_runs` is the number of runs until the next tick.
    /// Between ticks it is `None`.
    #[inline(always)]
    pub(crate) fn plan_run<S: Simd>(&mut self, simd: S, glide_runs: Option<usize>) {
        let is_at_tick = glide_runs.is_some();
        // Between ticks, only a pluck can retune a string.
        for index in set_bits(if is_at_tick { u32::MAX } else { self.plucked }) {
            if self.strings[index].needs_retuning(is_at_tick) {
                self.retune(index);
            }
        }
        for index in set_bits(self.plucked).filter(|&index| !self.strings[index].is_being_plucked()) {
            self.plucked &= !(1 << index);
        }
        if is_at_tick {
            let in_use = self.strings.iter().rposition(|string| string.mounting() != IDLE);
            self.needed_groups = in_use.map_or(0, |last| last / STRINGS_IN_GROUP + 1);
        }
        self.shortest_line = RUN;
        self.load = 0.0;
        self.active_groups = 0;
        self.plan_new_groups(simd, glide_runs);
    }

    /// Plans the run for each group that is in use and has no plan yet.
    #[inline(always)]
    fn plan_new_groups<S: Simd>(&mut self, simd: S, glide_runs: Option<usize>) {
        for group in self.groups.iter_mut().take(self.needed_groups).skip(self.active_groups) {
            if let Some(runs) = glide_runs {
                group.start_glide(simd, runs);
            }
            let plan = group.plan_run(simd);
            self.shortest_line = self.shortest_line.min(plan.shortest_line);
            self.load += plan.load;
        }
        self.active_groups = self.active_groups.max(self.needed_groups);
    }

    /// Brings the waves to the bridges for `wanted` samples, which lie within the planned run, or for as many
    /// as the shortest string allows. Returns that length.
    #[inline(always)]
    pub(crate) fn read_arriving_waves<S: Simd>(&mut self, simd: S, wanted: usize) -> usize {
        if self.active_groups < self.needed_groups {
            self.plan_new_groups(simd, None);
        }
        let length = wanted.min(self.shortest_line).clamp(1, RUN);

        let recording = self.recording.as_ref().map_or([].as_slice(), |recording| &recording.samples);
        for group in &mut self.groups[..self.active_groups] {
            group.read_arriving_waves(simd, &mut self.scratch, length);
        }
        for index in set_bits(self.plucked) {
            let waves = &mut self.groups[index / STRINGS_IN_GROUP].waves[..length];
            self.strings[index].apply_plucks(simd, index % STRINGS_IN_GROUP, recording, waves);
        }
        length
    }

    /// Returns the waves that have arrived at the first group's bridges. The first lane is the lowest
    /// string's vertical polarisation.
    pub(crate) fn bass_waves(&mut self) -> &mut [Lanes] {
        &mut self.groups[0].waves
    }

    /// Sums the arrived waves into three runs: the force on the soundboard, the left sound and the right
    /// sound.
    #[inline(always)]
    pub(crate) fn forces<S: Simd>(&self, simd: S) -> [Lanes; 3] {
        let mut sums = [[f32x8::splat(simd, 0.0); RUN]; 3];
        for group in &self.groups[..self.active_groups] {
            group.add_forces(simd, &mut sums);
        }
        let mut forces = [Lanes::ZERO; 3];
        let mut folded = [fold_half(sums[0][0]); RUN];
        for (force, sums) in forces.iter_mut().zip(&sums) {
            for (folded, &sum) in folded.iter_mut().zip(sums) {
                *folded = fold_half(sum);
            }
            force.store(sum_folded(&folded));
        }
        forces
    }

    /// Returns the strings' summed impedance, which pushes back on the soundboard as it moves.
    pub(crate) fn load(&self) -> f32 {
        self.load
    }

    /// Sends the waves back from bridges that move with `velocities`.
    #[inline(always)]
    pub(crate) fn write_leaving_waves<S: Simd>(&mut self, simd: S, velocities: &[f32]) {
        for group in &mut self.groups[..self.active_groups] {
            group.write_leaving_waves(simd, velocities);
        }
    }
}
