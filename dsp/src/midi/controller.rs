//! These controller numbers come from the MIDI 1.0 specification.

pub const BANK_SELECT: u8 = 0;
pub const MOD_WHEEL: u8 = 1;
pub const BREATH: u8 = 2;
/// This carries the coarse half of a parameter's value, and [`DATA_ENTRY_LSB`] carries the fine half.
pub const DATA_ENTRY_MSB: u8 = 6;
pub const VOLUME: u8 = 7;
pub const PAN: u8 = 10;
pub const EXPRESSION: u8 = 11;
pub const DATA_ENTRY_LSB: u8 = 38;
pub const SUSTAIN: u8 = 64;
pub const SOSTENUTO: u8 = 66;
pub const BRIGHTNESS: u8 = 74;
/// The four NRPN and RPN controllers choose the non-registered or registered parameter that the next data
/// entry sets.
pub const NRPN_LSB: u8 = 98;
pub const NRPN_MSB: u8 = 99;
pub const RPN_LSB: u8 = 100;
pub const RPN_MSB: u8 = 101;
pub const ALL_SOUND_OFF: u8 = 120;
pub const RESET_ALL: u8 = 121;
/// The mode messages, 124 to 127, end all notes as well.
pub const ALL_NOTES_OFF: u8 = 123;
