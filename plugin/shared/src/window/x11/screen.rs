//! The size of the monitor under the pointer.

use egui::{Vec2, vec2};
use x11rb::connection::Connection;
use x11rb::protocol::randr::{ConnectionExt as _, MonitorInfo};
use x11rb::protocol::xproto::{ConnectionExt as _, Window};
use x11rb::xcb_ffi::XCBConnection;

/// Returns the size in pixels. Without RandR's list of monitors, it is that of the whole screen.
pub(crate) fn screen_size() -> Option<Vec2> {
    // Without libxcb, a connection would panic.
    x11rb::xcb_ffi::load_libxcb().ok()?;
    let (connection, number) = XCBConnection::connect(None).ok()?;
    let screen = connection.setup().roots.get(number)?;
    Some(match monitor_under_pointer(&connection, screen.root) {
        Some(monitor) => vec2(monitor.width.into(), monitor.height.into()),
        None => vec2(screen.width_in_pixels.into(), screen.height_in_pixels.into()),
    })
}

fn monitor_under_pointer(connection: &XCBConnection, root: Window) -> Option<MonitorInfo> {
    let pointer = connection.query_pointer(root).ok()?.reply().ok()?;
    let monitors = connection.randr_get_monitors(root, true).ok()?.reply().ok()?.monitors;
    let is_within = |place: i16, start: i16, length: u16| {
        (0..i32::from(length)).contains(&(i32::from(place) - i32::from(start)))
    };
    monitors.into_iter().find(|monitor| {
        is_within(pointer.root_x, monitor.x, monitor.width)
            && is_within(pointer.root_y, monitor.y, monitor.height)
    })
}
