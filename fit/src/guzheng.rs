//! Fits the Guzheng to single plucks of two recorded instruments, and to six performances.

use anyhow::Result;
use silkgourd_dsp::fitting::{self, GuzhengCalibration};

use crate::figure::{Figure, print_table};
use crate::measures::RATE;
use crate::plucks::{Comparison, Pluck};
use crate::recorded::{Recorded, select};
use crate::solver::{Problem, Unknown};
use crate::{phrase, play};

pub(crate) struct GuzhengFit {
    plucks: Vec<Recorded>,
    performances: Vec<Recorded>,
}

impl GuzhengFit {
    pub(crate) fn new() -> Result<Self> {
        let plucks = Recorded::all(include_str!("../data/guzheng.json"))?;
        Ok(Self { plucks, performances: Recorded::all(include_str!("../data/performances.json"))? })
    }

    /// Compares the strings that take part in the fit, or with `left_out` those that are kept to judge it by.
    fn strings(&self, left_out: bool, calibration: &'static GuzhengCalibration) -> Comparison<'_> {
        Comparison::new(select(&self.plucks, left_out), calibration)
    }

    /// Plays our phrase on the default patch, and compares it with the performances.
    fn music(&self, calibration: &'static GuzhengCalibration) -> Vec<Figure> {
        let notes = phrase::notes();
        let channels = play(fitting::guzheng(RATE, calibration), &notes, phrase::SECONDS);
        phrase::figures(&channels, &notes, &self.performances)
    }
}

impl Problem for GuzhengFit {
    type Calibration = GuzhengCalibration;
    const START: GuzhengCalibration = GuzhengCalibration {
        steady_loss: [0.19, 0.11, 0.38],
        shelf_losses: [[1.45, 1.1, 0.42], [0.9, 1.3, 3.9], [54.0, 18.0, 9.4]],
        board_loss: [0.8, 1.85, 5.5],
        horizontal_coupling: 0.335,
        polarisation_split: [8.0, 3.9, 3.15],
        polarisation_spread: 0.62,
        position_scatter: 0.5,
        pluck_angle: [0.82, 0.6, 0.7],
        partial_scatter: 4.5,
        pluck_level: [-4.1, -0.6, 1.3],
        release_corner: [880.0, 4700.0, 18000.0],
        flick: [0.62, -0.31, -0.87],
        knock_level: [-4.7, -14.7, -35.0],
        knock_seconds: 0.0048,
        click_level: [-19.0, -19.1, -22.9],
        click_centre: 3100.0,
        click_seconds: 0.0053,
        wood_level: [-20.0, -20.0, -18.0],
        wood_corners: [490.0, 2500.0],
        wood_seconds: 0.026,
        halo_level: [-17.0, -19.5, -24.5],
        halo_corner: 800.0,
        afterlength_loss: 1.4,
        afterlength_treble_loss: 11.6,
        radiation_level: 2.8,
        radiation_corner: 270.0,
        radiation_bells: [-6.0, -4.9, 1.4, 3.8, -0.9, 6.0, 8.0],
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
        // The recorded bass strings beat faster than ours, but a wider split would make their overtones
        // sharp.
        let [_, upper_splits @ ..] = &mut c.polarisation_split;
        let groups = [
            each(c.steady_loss.iter_mut().chain(c.shelf_losses.as_flattened_mut()), Unknown::Ratio, 0.3),
            each(c.board_loss.iter_mut().chain(upper_splits), Unknown::Ratio, 0.2),
            each(
                [&mut c.horizontal_coupling, &mut c.polarisation_spread, &mut c.position_scatter],
                Unknown::Ratio,
                0.25,
            ),
            each([&mut c.partial_scatter], Unknown::Ratio, 0.15),
            each(&mut c.pluck_angle, Unknown::Linear, 0.06),
            each(&mut c.pluck_level, Unknown::Linear, 1.0),
            each(&mut c.release_corner, Unknown::Ratio, 0.15),
            each(&mut c.flick, Unknown::Linear, 0.1),
            each(c.knock_level.iter_mut().chain(&mut c.halo_level), Unknown::Linear, 2.0),
            each([&mut c.knock_seconds, &mut c.click_centre, &mut c.halo_corner], Unknown::Ratio, 0.3),
            // The click and the wood are held near what a nail and a wooden plate can do, so that the fit
            // cannot use noise in place of ringing.
            each(c.click_level.iter_mut().chain(&mut c.wood_level), Unknown::Linear, 1.0),
            each(
                [&mut c.click_seconds, &mut c.wood_seconds].into_iter().chain(&mut c.wood_corners),
                Unknown::Ratio,
                0.1,
            ),
            each([&mut c.afterlength_loss, &mut c.afterlength_treble_loss], Unknown::Ratio, 0.3),
            // The recordings' microphones and filters are unknown, so they may move the body only a little.
            each([&mut c.radiation_corner], Unknown::Ratio, 0.1),
            each(c.radiation_bells.iter_mut().chain([&mut c.radiation_level]), Unknown::Linear, 0.7),
        ];
        groups.into_iter().flatten().collect()
    }

    fn residuals(&self, calibration: &'static GuzhengCalibration) -> Vec<f32> {
        let strings = self.strings(false, calibration);
        let figures = [strings.portrait_cells(), strings.figures(), self.music(calibration)];
        let evenness = strings.ours.iter().flat_map(Pluck::evenness_residuals);
        figures.iter().flatten().map(Figure::residual).chain(evenness).collect()
    }

    fn report(&self, calibration: &'static GuzhengCalibration) {
        print_table("The strings in the fit:", &self.strings(false, calibration).figures());
        print_table("The strings left out:", &self.strings(true, calibration).figures());
        print_table("Our phrase beside the typical performances, in dB:", &self.music(calibration));
    }
}
