//! Finds a window's controls by their names.
//!
//! A real window shows only pixels. So the same view is drawn here with no display, where it can be asked.

use std::marker::PhantomData;

use egui::Rect;
use silkgourd_plugin::HostedView;
use silkgourd_plugin::editor::ParamsOf;
use silkgourd_plugin::editor::rig::Rig;
use silkgourd_ui::gourd::GourdView;
use silkgourd_ui::guzheng::GuzhengView;
use silkgourd_ui::gyil::GyilView;
use silkgourd_ui::panel::View;
use silkgourd_ui::warmth::WarmthView;

pub(crate) trait Layout {
    /// Returns where a control is, in points.
    fn rect(&self, label: &str) -> Rect;

    /// Call this with each click in the real window, so that the same menus are open in both.
    fn click(&mut self, label: &str);

    #[cfg(target_os = "linux")]
    fn right_click(&mut self, label: &str);
}

pub(crate) fn of(plugin_name: &str) -> Box<dyn Layout> {
    match plugin_name {
        "Guzheng" => Box::new(Rig::<Bare<GuzhengView>>::open(None)),
        "Gyil" => Box::new(Rig::<Bare<GyilView>>::open(None)),
        "Gyil Gourd" => Box::new(Rig::<Bare<GourdView>>::open(None)),
        "Warmth" => Box::new(Rig::<Bare<WarmthView>>::open(None)),
        _ => panic!("{plugin_name} has no window"),
    }
}

/// A view with no plugin behind it.
struct Bare<V>(PhantomData<V>);

impl<V: View<Link: Default + Send + Sync>> HostedView for Bare<V> {
    type View = V;
    type Patch = V::Patch;
    type Extras = ();
    type Link = V::Link;

    fn link(params: &ParamsOf<Self>) -> &V::Link {
        &params.link
    }
}

impl<V: HostedView> Layout for Rig<V> {
    fn rect(&self, label: &str) -> Rect {
        Rig::rect(self, label)
    }

    fn click(&mut self, label: &str) {
        Rig::click(self, label);
        self.wait();
    }

    #[cfg(target_os = "linux")]
    fn right_click(&mut self, label: &str) {
        Rig::right_click(self, label);
    }
}
