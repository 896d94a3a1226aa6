//! Keeps a window from staying blank.
//!
//! baseview draws when the X server answers its request for a frame, and makes no second request before that.
//! But it listens for the answer only once the window is mapped. A host that is busy loading a project maps
//! the window late, so the first answer is lost and nothing is ever drawn.

use nice_plug_egui::baseview::WindowContext;
use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::present::{self, ConnectionExt, EventMask};

/// Call before the window's event loop starts. baseview ignores the second copy that it then gets of each
/// answer.
pub(crate) fn listen_for_frames(window: &WindowContext) -> super::Outcome {
    super::with_connection(window, |connection, window| {
        // Without the Present extension, baseview draws by a timer.
        if connection.extension_information(present::X11_EXTENSION_NAME)?.is_some() {
            connection
                .present_select_input(connection.generate_id()?, window, EventMask::COMPLETE_NOTIFY)?
                .check()?;
        }
        Ok(())
    })
}
