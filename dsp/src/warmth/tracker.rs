//! Warmth's control path. Once in each hop of the analyser, it measures the input and works out the shelf and
//! the new harmonics.

use fearless_simd::prelude::*;

use super::analysis::analyser::{Analyser, HIGHEST_HZ, LOWEST_HZ, NO_POWER};
use super::analysis::pitch::Pitch;
use super::analysis::profile::AVERAGING_SECONDS;
use super::balance::Balance;
use super::harmonics::{VOICES, Voice};
use super::note::NoteFollower;
use super::shelf::{self, ByDirection, Shelf, ShelfResponse};
use super::track::TrackFollower;
use super::{Follow, SPECTRUM_BANDS, WarmthModel, WarmthPatch, WarmthReadout};
use crate::blocks::units::db_from_gain;

/// A frame whose strongest bin has less power than this, -100 dBFS, counts as silence, and is not learned
/// from.
const SILENT_POWER: f32 = 1e-10;

/// This response is used until there has been sound, so that the very first attack is processed too. The
/// centroid is the median of eleven recorded clips, and the slopes are round guesses.
const TYPICAL_RESPONSE: ShelfResponse = ShelfResponse {
    centroid: 1200.0,
    slopes: ByDirection { darker: 2.0, brighter: 2.0 },
    level_slopes: ByDirection { darker: 0.0, brighter: 0.2 },
};

/// After a reset the shelf is solved this many times at once, which is enough for it to settle. Later hops
/// solve it once each.
const FIRST_ROUNDS: usize = 4;

/// Returns the octaves by which the centroid is to move.
pub(super) fn octaves(patch: &WarmthPatch) -> f32 {
    if patch.model == WarmthModel::Paper { 0.0 } else { shelf::octaves_from_tone(patch.tone) }
}

pub(super) struct Tracker {
    pub analyser: Analyser,
    pub pitch: Pitch,
    pub track: TrackFollower,
    note: NoteFollower,
    balance: Balance,
    response: ShelfResponse,
    /// These are the centroids before and after the effect, in Hz. Both are 0 until there has been sound.
    centroids: [f32; 2],
    is_silent: bool,
    /// This is set if the harmonics have been solved for the present profile, so that the shelf can be.
    is_shelf_due: bool,
    /// Hold learns once if it starts with an empty profile. This is `true` until that profile is full.
    hold_is_learning: bool,
}

impl Tracker {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        let analyser = Analyser::prepare(sample_rate);
        Self {
            pitch: Pitch::default(),
            track: TrackFollower::prepare(analyser.bins),
            note: NoteFollower::prepare(analyser.bins),
            balance: Balance::prepare(analyser.bins),
            response: TYPICAL_RESPONSE,
            centroids: [0.0; 2],
            is_silent: true,
            is_shelf_due: false,
            hold_is_learning: false,
            analyser,
        }
    }

    /// Returns to silence, and keeps what has been learned of the track.
    pub(super) fn reset(&mut self) {
        self.analyser.reset();
        self.balance.reset();
        self.track.reset();
        self.note.reset();
        self.pitch = Pitch::default();
        self.response = TYPICAL_RESPONSE;
        self.centroids = [0.0; 2];
        self.is_silent = true;
    }

    pub(super) fn recall(&mut self, learned: &[f32]) {
        self.track.profile.recall(learned);
        self.is_shelf_due = false;
        self.hold_is_learning = false;
    }

    /// Returns how full the learned profile is, from 0 to 1.
    pub(super) fn fraction_learned(&self) -> f32 {
        (self.track.profile.seconds / AVERAGING_SECONDS).min(1.0)
    }

    /// Returns whether sound goes into the profile at present.
    fn learns(&self, patch: &WarmthPatch) -> bool {
        !patch.bypass && (patch.follow == Follow::Track || self.hold_is_learning)
    }

    /// Returns the shelf for `patch`. Under Note it has no make-up gain, because [`super::loudness`] finds
    /// that in the audio path.
    pub(super) fn shelf(&self, patch: &WarmthPatch) -> Shelf {
        let shelf = self.response.shelf(octaves(patch));
        if patch.match_loudness && patch.follow != Follow::Note {
            shelf
        } else {
            Shelf { makeup: 1.0, ..shelf }
        }
    }

    #[inline(always)]
    pub(super) fn voices<S: Simd>(&self, simd: S, patch: &WarmthPatch) -> [Voice; VOICES] {
        if patch.follow == Follow::Note {
            std::array::from_fn(|index| if index == 0 { self.note.voice } else { Voice::SILENT })
        } else {
            self.track.voices(simd, self.analyser.frame())
        }
    }

    /// Learns from the latest frame, whatever Follow is set to. The average has no limit on its length.
    #[inline(always)]
    pub(super) fn preview<S: Simd>(&mut self, simd: S, channels: usize) {
        self.analyser.start_frame(channels);
        self.analyser.finish_frame(simd);
        if self.analyser.frame().strongest >= SILENT_POWER {
            self.track.feed(simd, self.analyser.frame(), Some(f32::INFINITY));
        }
    }

    /// Takes in the latest frame. In silence the spectrum is held, so that the next note starts with the tone
    /// that the last one had.
    #[inline(always)]
    pub(super) fn feed<S: Simd>(&mut self, simd: S, patch: &WarmthPatch) {
        let frame = self.analyser.frame();
        let octaves = octaves(patch);
        let fraction = 0.01 * patch.harmonics;
        self.is_silent = frame.strongest < SILENT_POWER;
        let needs_pitch =
            patch.model == WarmthModel::Paper || (patch.follow == Follow::Note && fraction * octaves > 0.0);
        self.pitch = if needs_pitch && !self.is_silent {
            self.pitch.follow(frame, self.analyser.bins)
        } else {
            Pitch { clarity: 0.0, ..self.pitch }
        };
        let learned = self.fraction_learned();
        self.hold_is_learning =
            patch.follow == Follow::Hold && (learned == 0.0 || (self.hold_is_learning && learned < 1.0));
        if patch.follow == Follow::Note {
            self.track.reset();
            self.note.choose_harmonics(self.pitch, octaves, fraction);
            if !self.is_silent {
                self.note.feed(simd, frame, self.pitch, &self.balance, patch.match_loudness);
            }
        } else if self.is_silent {
            self.track.reset();
        } else {
            self.note.reset();
            let learns = self.learns(patch);
            self.track.feed(simd, frame, learns.then_some(AVERAGING_SECONDS));
        }
    }

    /// Finds the averaged spectrum's centroid, and brings the harmonics up to date with it.
    #[inline(always)]
    pub(super) fn solve_harmonics<S: Simd>(&mut self, simd: S, patch: &WarmthPatch) {
        let octaves = octaves(patch);
        let is_note = patch.follow == Follow::Note;
        let has_no_spectrum =
            if is_note { !self.note.has_spectrum } else { self.track.profile.seconds == 0.0 };
        self.is_shelf_due = !has_no_spectrum;
        if has_no_spectrum {
            self.response = TYPICAL_RESPONSE;
            self.centroids = [0.0; 2];
            return;
        }
        let average = if is_note { &self.note.average } else { &self.track.profile.power };
        let centroid = self.balance.centroid(simd, average);
        self.response.centroid = centroid;
        if !is_note {
            let shelf = self.response.shelf(octaves);
            self.track.enrich(simd, &mut self.balance, centroid, shelf, octaves, 0.01 * patch.harmonics);
        }
    }

    /// Brings the shelf up to date, after [`Self::solve_harmonics`] with the same `patch`. The search starts
    /// from its last answer, and takes more rounds if this `is_first` since a reset.
    #[inline(always)]
    pub(super) fn solve_shelf<S: Simd>(&mut self, simd: S, patch: &WarmthPatch, is_first: bool) {
        if !self.is_shelf_due {
            return;
        }
        let octaves = octaves(patch);
        let is_note = patch.follow == Follow::Note;
        let centroid = self.response.centroid;
        let mut shelf = self.response.shelf(octaves);
        let enriched = if is_note { &self.note.enriched } else { &self.track.enriched };
        if octaves != 0.0 {
            let target = centroid * octaves.exp2();
            let rounds = if is_first { FIRST_ROUNDS } else { 1 };
            for _ in 0..rounds {
                shelf.ratio = self.balance.ratio_for(simd, enriched, shelf, target, octaves > 0.0);
            }
        }
        self.centroids = [centroid, self.balance.measure(simd, enriched, shelf)];
        let makeup = if is_note { 1.0 } else { self.track.makeup(simd, &self.balance.shaped) };
        self.response.fit_to(octaves, shelf.ratio, makeup);
    }

    /// Returns the state for a display. `loudness_gain` is the gain that the audio path applies after the
    /// shelf.
    pub(super) fn read(&self, patch: &WarmthPatch, loudness_gain: f32) -> WarmthReadout {
        let bins = self.analyser.bins;
        let shelf = self.shelf(patch);
        let hz = |band: f32| LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(band / SPECTRUM_BANDS as f32);
        let gain = |band: usize| loudness_gain * shelf.gain_at(hz(band as f32 + 0.5), bins.sample_rate);
        let mut readout = WarmthReadout {
            centroids: [0.0; 2],
            spectra: [[0.0; SPECTRUM_BANDS]; 2],
            curve: std::array::from_fn(|band| db_from_gain(gain(band))),
            learned: self.fraction_learned(),
            is_learning: self.fraction_learned() < 1.0 && self.learns(patch),
        };
        if self.is_silent {
            return readout;
        }
        readout.centroids = self.centroids;
        let before =
            if patch.follow == Follow::Note { &self.note.average } else { &self.track.profile.power };
        let bin = |band: usize| (hz(band as f32) / bins.hz).round() as usize;
        for band in 0..SPECTRUM_BANDS {
            let bins = bin(band)..bin(band + 1).max(bin(band) + 1);
            let peak = |power: &[f32]| {
                power.get(bins.clone()).unwrap_or_default().iter().copied().fold(NO_POWER, f32::max)
            };
            let now = peak(self.analyser.frame().power);
            readout.spectra[0][band] = now;
            readout.spectra[1][band] =
                now * shelf.makeup.powi(2) * (peak(&self.balance.shaped) / peak(before));
        }
        readout
    }
}
