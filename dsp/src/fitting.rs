//! Builds the instruments with other calibrations, for `cargo xtask fit` alone. This is not a stable
//! interface.

use crate::VectorPath;
use crate::guzheng::Guzheng;
pub use crate::guzheng::calibration::{Calibration as GuzhengCalibration, FITTED as FITTED_GUZHENG};
use crate::gyil::Gyil;
pub use crate::gyil::calibration::{Calibration as GyilCalibration, FITTED as FITTED_GYIL};

pub fn guzheng(sample_rate: f32, calibration: &'static GuzhengCalibration) -> Guzheng {
    Guzheng::calibrated(sample_rate, VectorPath::best(), calibration)
}

pub fn gyil(sample_rate: f32, calibration: &'static GyilCalibration) -> Gyil {
    Gyil::calibrated(sample_rate, VectorPath::best(), calibration)
}
