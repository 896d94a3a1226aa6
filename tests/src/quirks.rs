//! The ways in which real hosts differ from one another.

/// How a VST3 host answers `resizeView`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Resizing {
    /// It resizes its frame, and gives the view the size that was asked for.
    #[default]
    Plainly,
    /// It first asks for the view's size, and does nothing if that is the size asked for. Steinberg's own
    /// example host does so.
    UnlessCurrent,
    /// It gives both its frame and the view whatever size the view reports.
    ToReportedSize,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HostQuirks {
    /// A VST3 plugin is told this name.
    pub name: &'static str,
    /// The host never answers CLAP's `request_callback`.
    pub ignores_callbacks: bool,
    /// The host offers CLAP's timers, and a VST3 run loop even while no window is open.
    pub has_timers: bool,
    /// The host has a menu of its own for each parameter.
    pub has_menus: bool,
    pub resizing: Resizing,
    /// The host refuses a new size until VST3's `attached` or CLAP's `set_parent` has returned.
    pub refuses_sizes_while_opening: bool,
    /// A CLAP block has room for only this many of the plugin's events.
    pub max_replies: Option<usize>,
    /// The host hands a VST3 plugin outputs that are still marked as silent.
    pub marks_outputs_silent: bool,
}
