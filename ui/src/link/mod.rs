//! What passes between a window and the audio thread, which never waits for it.

mod latest;
mod mailbox;
mod output_meter;

pub use latest::Latest;
pub use mailbox::Mailbox;
pub(crate) use output_meter::FLOOR_DB;
pub use output_meter::OutputMeter;
