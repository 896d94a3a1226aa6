//! A plugin's editor in an X11 window, with a pointer, a keyboard and screenshots.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    self, AtomEnum, ConfigureWindowAux, ConnectionExt as _, CreateWindowAux, EventMask, ImageFormat,
    InputFocus, PropMode,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::Instance;

/// Runs `command` on a virtual screen of its own, with OpenGL or without. Returns whether it succeeded.
pub fn with_display(command: &mut Command, has_opengl: bool) -> Result<bool> {
    with_screen(command, has_opengl, [2560, 1440])
}

/// Does the same, on a screen of this width and height in pixels.
pub fn with_screen(command: &mut Command, has_opengl: bool, [width, height]: [u32; 2]) -> Result<bool> {
    let mut server = Command::new("Xvfb");
    server.args([
        "-displayfd",
        "1",
        "-screen",
        "0",
        &format!("{width}x{height}x24"),
        "-noreset",
        "-nolisten",
        "tcp",
        if has_opengl { "+extension" } else { "-extension" },
        "GLX",
    ]);
    let mut server = server
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .context("cannot start Xvfb, which this needs")?;
    let mut display = String::new();
    let ready = server.stdout.take().map(|output| BufReader::new(output).read_line(&mut display));
    let status = command.env("DISPLAY", format!(":{}", display.trim())).status();
    server.kill()?;
    server.wait()?;
    ready.transpose()?;
    Ok(status?.success())
}

/// A host's window, at the top left of the screen. Like a GTK host's, its frame decides when the editor is
/// mapped and what size it has.
pub struct Window {
    connection: RustConnection,
    root: u32,
    top: u32,
    frame: u32,
    pub size: [u16; 2],
    /// These are the codes of the keys that have reached the host.
    pub keys: Vec<u8>,
    /// This counts the times that the editor has handed the keyboard back to the host.
    pub focus_returns: usize,
}

impl Window {
    /// Tells the programs that start after this how many dots an inch the screen has, as a desktop does.
    pub fn set_screen_dpi(dpi: u32) -> Result<()> {
        let (connection, screen) = x11rb::connect(None)?;
        let root = connection.setup().roots[screen].root;
        let setting = format!("Xft.dpi:\t{dpi}\n");
        let property = AtomEnum::RESOURCE_MANAGER;
        Ok(connection
            .change_property8(PropMode::REPLACE, root, property, AtomEnum::STRING, setting.as_bytes())?
            .check()?)
    }

    /// The editor is not mapped until the host is served.
    pub fn open(plugin: &mut Instance) -> Result<Self> {
        let (connection, screen) = x11rb::connect(None)?;
        let root = connection.setup().roots[screen].root;
        let top = connection.generate_id()?;
        let frame = connection.generate_id()?;
        for (id, parent, events) in [
            (top, root, EventMask::KEY_PRESS | EventMask::FOCUS_CHANGE),
            (frame, top, EventMask::SUBSTRUCTURE_REDIRECT),
        ] {
            let class = xproto::WindowClass::INPUT_OUTPUT;
            let options = CreateWindowAux::new().event_mask(events);
            connection.create_window(0, id, parent, 0, 0, 1, 1, 0, class, 0, &options)?.check()?;
            connection.map_window(id)?.check()?;
        }
        connection.set_input_focus(InputFocus::PARENT, top, x11rb::CURRENT_TIME)?.check()?;
        let mut window =
            Self { connection, root, top, frame, size: [1, 1], keys: Vec::new(), focus_returns: 0 };
        window.resize(plugin.open_editor(frame as usize)?)?;
        Ok(window)
    }

    fn resize(&mut self, [width, height]: [u32; 2]) -> Result<()> {
        self.size = [width as u16, height as u16];
        let editors = self.connection.query_tree(self.frame)?.reply()?.children;
        for id in [self.top, self.frame].into_iter().chain(editors) {
            self.connection
                .configure_window(id, &ConfigureWindowAux::new().width(width).height(height))?
                .check()?;
        }
        Ok(())
    }

    /// Gives the editor a size that it has not asked for.
    pub fn impose_size(&mut self, plugin: &mut Instance, size: [u32; 2]) -> Result<()> {
        self.resize(size)?;
        plugin.controller.resize_editor(size)
    }

    /// Does what the plugin has asked of its host.
    pub fn serve(&mut self, plugin: &mut Instance) -> Result<()> {
        plugin.controller.serve();
        let agreed = plugin.journal().agreed_size.take();
        if let Some(size) = agreed {
            self.resize(size)?;
        }
        while let Some(event) = self.connection.poll_for_event()? {
            match event {
                Event::MapRequest(request) => self.connection.map_window(request.window)?.check()?,
                Event::KeyPress(key) => self.keys.push(key.detail),
                Event::FocusIn(focus) if focus.detail == xproto::NotifyDetail::INFERIOR => {
                    self.focus_returns += 1
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Presses and lets go of the key with this X key code.
    pub fn key(&self, code: u8) -> Result<()> {
        self.hold_key(code, true)?;
        self.hold_key(code, false)
    }

    pub fn hold_key(&self, code: u8, is_down: bool) -> Result<()> {
        let kind = if is_down { xproto::KEY_PRESS_EVENT } else { xproto::KEY_RELEASE_EVENT };
        Ok(self.connection.xtest_fake_input(kind, code, 0, self.root, 0, 0, 0)?.check()?)
    }

    pub fn host_has_focus(&self) -> Result<bool> {
        Ok(self.connection.get_input_focus()?.reply()?.focus == self.top)
    }

    pub fn point(&self, [x, y]: [i16; 2]) -> Result<()> {
        Ok(self
            .connection
            .xtest_fake_input(xproto::MOTION_NOTIFY_EVENT, 0, 0, self.root, x, y, 0)?
            .check()?)
    }

    pub fn button(&self, is_down: bool) -> Result<()> {
        let kind = if is_down { xproto::BUTTON_PRESS_EVENT } else { xproto::BUTTON_RELEASE_EVENT };
        Ok(self.connection.xtest_fake_input(kind, 1, 0, self.root, 0, 0, 0)?.check()?)
    }

    pub fn right_click(&self) -> Result<()> {
        const RIGHT_BUTTON: u8 = 3;
        for kind in [xproto::BUTTON_PRESS_EVENT, xproto::BUTTON_RELEASE_EVENT] {
            self.connection.xtest_fake_input(kind, RIGHT_BUTTON, 0, self.root, 0, 0, 0)?.check()?;
        }
        Ok(())
    }

    /// Returns each pixel's red, green and blue, row by row.
    pub fn pixels(&self) -> Result<Vec<u8>> {
        let image = self
            .connection
            .get_image(ImageFormat::Z_PIXMAP, self.root, 0, 0, self.size[0], self.size[1], u32::MAX)?
            .reply()?;
        Ok(image.data.chunks_exact(4).flat_map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect())
    }

    pub fn close(self, plugin: &mut Instance) -> Result<()> {
        plugin.controller.close_editor()?;
        Ok(self.connection.destroy_window(self.top)?.check()?)
    }
}
