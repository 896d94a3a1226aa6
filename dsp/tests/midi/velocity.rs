//! Velocity Curve.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::gyil::Gyil;
use silkgourd_measure::assert_within;

use crate::rig::Song;

fn assert_bends_the_middle_and_keeps_the_top<I: Playable>(with_curve: impl Fn(f32) -> Song<I>) {
    let level = |curve, velocity| with_curve(curve).midi(0.0, [0x90, 62, velocity]).play(0.5).level_db();
    for (curve, plays_as) in [(100.0, 97), (-100.0, 23)] {
        assert_within!(level(curve, 64) - level(0.0, plays_as), -0.2..0.2, "{curve} %");
        assert_within!(level(curve, 127) - level(0.0, 127), -0.01..0.01, "{curve} %");
    }
}

#[test]
fn velocity_curve_bends_the_middle_of_the_range_and_keeps_its_top() {
    assert_bends_the_middle_and_keeps_the_top(|curve| {
        Song::<Guzheng>::new().with(|patch| patch.velocity_curve = curve)
    });
    assert_bends_the_middle_and_keeps_the_top(|curve| {
        Song::<Gyil>::new().with(|patch| patch.velocity_curve = curve)
    });
}
