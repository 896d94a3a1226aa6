//! The parameters, and all else that a project saves.

mod controller_values;
pub(crate) mod memory;
pub mod numbers;
pub(crate) mod params;
pub(crate) mod scala_files;
pub(crate) mod slot;
