//! The format tags with which a WAV file says how its samples are encoded.

pub(super) const INTEGER: u64 = 1;
pub(super) const MICROSOFT_ADPCM: u64 = 2;
pub(super) const FLOAT: u64 = 3;
pub(super) const A_LAW: u64 = 6;
pub(super) const MU_LAW: u64 = 7;
pub(super) const IMA_ADPCM: u64 = 0x11;
/// An extensible header gives one of the other tags further on, together with a channel mask.
pub(super) const EXTENSIBLE: u64 = 0xfffe;
