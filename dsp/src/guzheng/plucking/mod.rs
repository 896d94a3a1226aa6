//! What sets a string going: the stroke, the pluck that it makes, and the noises of the nail.

mod character;
mod nail;
mod partials;
mod pluck;
mod recorded;
mod rub;
mod spectrum;
mod stroke;

pub(crate) use character::Character;
pub(crate) use nail::{Attack, Nails, noise_gain};
#[cfg(test)]
pub(crate) use partials::MODES;
pub(crate) use partials::Partials;
pub(crate) use pluck::CONTACT_SECONDS;
pub(crate) use pluck::{Contact, Pluck, PluckSource};
pub(crate) use recorded::RecordedPluck;
pub(crate) use rub::Rub;
pub(crate) use stroke::{Stroke, force_of, velocity_fraction};
