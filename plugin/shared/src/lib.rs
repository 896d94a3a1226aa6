//! What the plugins share: parameters and state, the glue to a host, and a window for each of
//! `silkgourd-ui`'s views. [`shell`] says how a plugin is put together.

pub mod editor;
#[doc(hidden)]
pub mod formats;
pub mod shell;
#[cfg(feature = "standalone")]
pub mod standalone;

mod audio;
mod desktop;
mod mts;
mod released;
mod state;
mod window;

pub use audio::events::EVENT_CAPACITY;
pub use audio::hosted_effect::INSERT_LAYOUTS;
pub use audio::hosted_instrument::STEREO_OUT;
pub use audio::meters::Meters;
pub use desktop::HostedView;
pub use mts::{Tuner, master_tuning};
#[allow(deprecated)]
pub use released::{Insert, Stage};
pub use silkgourd_ui::link::Mailbox;
pub use silkgourd_ui::lock;
pub use state::memory::Memory;
pub use state::numbers;
pub use state::params::{Extras, Fields, HostParams};
pub use state::scala_files::ScalaFiles;
