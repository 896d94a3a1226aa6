//! A plugin's editor in an X11 window, with a pointer and a camera.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, PluginGui};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, ConfigureWindowAux, ConnectionExt as _, ImageFormat, WindowClass};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

use crate::Instance;

/// Runs `command` on a virtual screen of its own, with OpenGL or without. Returns whether it succeeded.
pub fn with_display(command: &mut Command, has_opengl: bool) -> Result<bool> {
    let mut server = Command::new("Xvfb");
    server.args([
        "-displayfd",
        "1",
        "-screen",
        "0",
        "2560x1440x24",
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

/// At the top left of the screen.
pub struct Window {
    connection: RustConnection,
    root: u32,
    id: u32,
    pub size: [u16; 2],
}

impl Window {
    pub fn open(plugin: &mut Instance) -> Result<Self> {
        let (connection, screen) = x11rb::connect(None)?;
        let (root, id) = (connection.setup().roots[screen].root, connection.generate_id()?);
        connection
            .create_window(0, id, root, 0, 0, 1, 1, 0, WindowClass::INPUT_OUTPUT, 0, &Default::default())?
            .check()?;
        let mut window = Self { connection, root, id, size: [1, 1] };
        let (editor, handle) = (plugin.extension::<PluginGui>()?, plugin.plugin.plugin_handle());
        editor.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })?;
        window.resize(editor.get_size(&handle).context("the editor has no size")?)?;
        window.connection.map_window(id)?.check()?;
        #[expect(unsafe_code, reason = "the plugin takes a raw window")]
        // SAFETY: the window lives until `close` has destroyed the editor.
        unsafe { editor.set_parent(&handle, gui::Window::from_x11_handle(id.into())) }?;
        editor.show(&handle)?;
        Ok(window)
    }

    fn resize(&mut self, GuiSize { width, height }: GuiSize) -> Result<()> {
        self.size = [width as u16, height as u16];
        Ok(self
            .connection
            .configure_window(self.id, &ConfigureWindowAux::new().width(width).height(height))?
            .check()?)
    }

    /// Does what the plugin has asked of its host.
    pub fn serve(&mut self, plugin: &mut Instance) -> Result<()> {
        if plugin.plugin.access_shared_handler(|shared| shared.wants_callback.swap(false, Relaxed)) {
            plugin.plugin.call_on_main_thread_callback();
        }
        let wanted = plugin.plugin.access_shared_handler(|shared| shared.wanted_size.lock().ok()?.take());
        wanted.map_or(Ok(()), |size| self.resize(size))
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

    /// Red, green and blue, row by row.
    pub fn pixels(&self) -> Result<Vec<u8>> {
        let image = self
            .connection
            .get_image(ImageFormat::Z_PIXMAP, self.root, 0, 0, self.size[0], self.size[1], u32::MAX)?
            .reply()?;
        Ok(image.data.chunks_exact(4).flat_map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect())
    }

    pub fn close(self, plugin: &mut Instance) -> Result<()> {
        plugin.extension::<PluginGui>()?.destroy(&plugin.plugin.plugin_handle());
        Ok(self.connection.destroy_window(self.id)?.check()?)
    }
}
