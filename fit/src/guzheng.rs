//! What the Guzheng is fitted to: single plucks of two recorded instruments, and six performances.

use anyhow::Result;
use realfft::RealFftPlanner;
use silkgourd_dsp::Playable;
use silkgourd_dsp::fitting::{self, GuzhengCalibration};
use silkgourd_dsp::guzheng::GuzhengPatch;

use crate::measures::{Partial, RATE, band_pass, level, mean, middle, partials_and_halo, portrait, span};
use crate::phrase::{self, Passage};
use crate::recorded::{Recorded, keys_of, report_distances};
use crate::solver::{Problem, Unknown};
use crate::{Note, play};

/// The edges of a portrait's spans, in seconds.
const TIMES: [f32; 7] = [0.0, 0.03, 0.1, 0.25, 0.5, 1.0, 1.8];
/// Of a pluck from 50 to 450 ms, in dB. Music is then as loud as in the first release, which projects rely on.
const LOUDNESS: f32 = -33.7;
/// From this key up, a recorded fundamental is seldom this many dB under the loudest partial.
const STRONG_FROM: u8 = 62;
const WEAKEST_FUNDAMENTAL: f32 = -2.0;

/// The misses that count as 1: in dB, and for T60 in octaves. A portrait's cells are many, and far from independent.
const CELL_TOLERANCE: f32 = 9.0;
const LOUDNESS_TOLERANCE: f32 = 0.7;
const FUNDAMENTAL_TOLERANCE: f32 = 0.5;
const HALO_TOLERANCE: f32 = 1.8;
const BEATING_TOLERANCE: f32 = 0.6;
const T60_TOLERANCE: f32 = 0.06;
const PASSAGE_TOLERANCE: f32 = 0.2;
const BAND_TOLERANCE: f32 = 0.4;

pub(crate) struct GuzhengFit {
    plucks: Vec<Recorded>,
    performances: Vec<Recorded>,
}

impl GuzhengFit {
    pub(crate) fn new() -> Result<Self> {
        let plucks = Recorded::all(include_str!("../data/guzheng.json"))?;
        Ok(Self { plucks, performances: Recorded::all(include_str!("../data/performances.json"))? })
    }

    /// Ours against the mean of the performances.
    fn passage_misses(
        &self,
        calibration: &'static GuzhengCalibration,
        planner: &mut RealFftPlanner<f32>,
    ) -> Passage {
        let notes = phrase::notes();
        let ours = phrase::measure(
            &play(fitting::guzheng(RATE, calibration), &notes, phrase::SECONDS),
            &notes,
            planner,
        );
        let real = |name, index: usize| {
            mean(&self.performances.iter().map(|one| one.numbers(name)[index]).collect::<Vec<_>>())
        };
        Passage {
            click: ours.click - real("click", 0),
            air: ours.air - real("air", 0),
            fundamental: ours.fundamental - real("fundamental", 0),
            drop: ours.drop - real("drop", 0),
            bands: std::array::from_fn(|band| ours.bands[band] - real("bands", band)),
        }
    }
}

/// The default patch, with no chance.
fn pluck(key: u8, calibration: &'static GuzhengCalibration) -> Vec<f32> {
    let (mut guzheng, mut patch) = (fitting::guzheng(RATE, calibration), GuzhengPatch::default());
    patch.humanize = 0.0;
    guzheng.set_patch(&patch);
    play(guzheng, &[Note::single(key)], 1.82)
}

/// Close to K-weighted: 4 dB more above 1.7 kHz.
fn loudness(sound: &[f32]) -> f32 {
    let treble: Vec<f32> = band_pass(sound, [[1700.0, 20_000.0]]).map(|[sample]| sample).collect();
    crate::measures::db(10_f32.powf(0.1 * level(sound)) + 1.5 * 10_f32.powf(0.1 * level(&treble)))
}

impl Problem for GuzhengFit {
    type Calibration = GuzhengCalibration;
    const START: GuzhengCalibration = GuzhengCalibration {
        steady_loss: [0.264, 0.194, 0.593],
        shelf_losses: [[1.47, 0.591, 0.393], [2.23, 2.61, 6.19], [53.5, 14.4, 5.22]],
        board_loss: [0.604, 1.34, 4.96],
        polarisation_split: [5.57, 2.5, 1.89],
        pluck_angle: [0.809, 0.658, 0.736],
        pluck_level: [-4.16, -0.164, -0.225],
        release_corner: [1140.0, 5150.0, 12000.0],
        flick: [0.621, -0.278, -0.615],
        knock_level: [-4.63, -15.6, -31.7],
        knock_seconds: 0.00405,
        click_level: [-15.0, -22.7, -21.5],
        click_centre: 3020.0,
        click_seconds: 0.00529,
        wood_level: [-22.4, -25.6, -22.6],
        wood_corner: 1290.0,
        wood_seconds: 0.0333,
        halo_level: [-25.0, -26.4, -32.2],
        afterlength_loss: 2.4,
        afterlength_treble_loss: 18.1,
        radiation_level: 2.19,
        radiation_corner: 190.0,
        radiation_bells: [-8.81, -5.0, 2.54, 3.61, -0.104, 4.79, 5.85],
    };

    fn unknowns(calibration: &mut GuzhengCalibration) -> Vec<Unknown<'_>> {
        fn each<'a>(
            values: impl IntoIterator<Item = &'a mut f32>,
            kind: fn(&'a mut f32, f32) -> Unknown<'a>,
            spread: f32,
        ) -> Vec<Unknown<'a>> {
            values.into_iter().map(|value| kind(value, spread)).collect()
        }
        let c = calibration;
        let groups = [
            each(c.steady_loss.iter_mut().chain(c.shelf_losses.as_flattened_mut()), Unknown::Ratio, 0.4),
            each(c.board_loss.iter_mut().chain(&mut c.polarisation_split), Unknown::Ratio, 0.25),
            each(&mut c.pluck_angle, Unknown::Linear, 0.06),
            each(&mut c.pluck_level, Unknown::Linear, 1.0),
            each(&mut c.release_corner, Unknown::Ratio, 0.5),
            each(&mut c.flick, Unknown::Linear, 0.15),
            each(
                [&mut c.knock_level, &mut c.click_level, &mut c.wood_level, &mut c.halo_level]
                    .into_iter()
                    .flatten(),
                Unknown::Linear,
                4.0,
            ),
            each([&mut c.knock_seconds, &mut c.click_centre, &mut c.wood_corner], Unknown::Ratio, 0.4),
            // These are held near what a nail and a wooden plate can do, so that noise cannot stand in for a ring.
            each([&mut c.click_seconds, &mut c.wood_seconds], Unknown::Ratio, 0.1),
            each(
                [&mut c.afterlength_loss, &mut c.afterlength_treble_loss, &mut c.radiation_corner],
                Unknown::Ratio,
                0.4,
            ),
            each(c.radiation_bells.iter_mut().chain([&mut c.radiation_level]), Unknown::Linear, 2.0),
        ];
        groups.into_iter().flatten().collect()
    }

    fn residuals(&self, calibration: &'static GuzhengCalibration) -> Vec<f32> {
        let (keys, planner) = (keys_of(&self.plucks), &mut RealFftPlanner::new());
        let fitted: Vec<&Recorded> = self.plucks.iter().filter(|note| !note.is_left_out(&keys)).collect();
        let (mut residuals, mut all_partials) = (Vec::new(), Vec::<Partial>::new());
        for &key in &keys {
            let real: Vec<_> = fitted.iter().filter(|note| note.key() == key).collect();
            if real.is_empty() {
                continue;
            }
            let sound = pluck(key, calibration);
            let (cells, (partials, halo)) =
                (portrait(&sound, &TIMES), partials_and_halo(&sound, key, planner));
            let first_six = &partials[..6];
            let beating = mean(&first_six.iter().map(|partial| partial.beating).collect::<Vec<_>>());
            for note in real {
                residuals.extend(
                    cells
                        .iter()
                        .zip(note.numbers("portrait"))
                        .map(|(ours, real)| (ours - real) / CELL_TOLERANCE),
                );
                residuals.push((halo - note.number("halo")) / HALO_TOLERANCE);
                residuals.push((beating - note.number("beating")) / BEATING_TOLERANCE);
            }
            residuals.push((loudness(span(&sound, 0.05, 0.45)) - LOUDNESS) / LOUDNESS_TOLERANCE);
            if key >= STRONG_FROM {
                let fundamental =
                    partials[0].db - first_six.iter().map(|partial| partial.db).fold(f32::MIN, f32::max);
                residuals.push((fundamental - WEAKEST_FUNDAMENTAL).min(0.0) / FUNDAMENTAL_TOLERANCE);
            }
            all_partials.extend(partials);
        }
        // Single partials' decays are chance, so each octave's are pooled.
        let real_t60s: Vec<f32> = fitted.iter().flat_map(|note| note.numbers("t60s")).collect();
        for octave in [250.0, 500.0, 1000.0, 2000.0, 4000.0].map(|low| low..2.0 * low) {
            let ours = all_partials
                .iter()
                .filter(|partial| octave.contains(&partial.hz))
                .map(|partial| partial.t60.log2());
            let real = real_t60s
                .as_chunks()
                .0
                .iter()
                .filter(|[hz, _]| octave.contains(hz))
                .map(|[_, t60]| t60.log2());
            residuals.push((middle(ours.collect()) - middle(real.collect())) / T60_TOLERANCE);
        }
        let Passage { click, air, fundamental, drop, bands } = self.passage_misses(calibration, planner);
        residuals.extend([click, air, fundamental, drop].map(|miss| miss / PASSAGE_TOLERANCE));
        residuals.extend(bands.map(|miss| miss / BAND_TOLERANCE));
        residuals
    }

    fn report(&self, calibration: &'static GuzhengCalibration) {
        report_distances(&self.plucks, |key| portrait(&pluck(key, calibration), &TIMES));
        println!(
            "Against the performances, in dB: {:.1?}",
            self.passage_misses(calibration, &mut RealFftPlanner::new())
        );
    }
}
