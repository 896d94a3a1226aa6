//! The macros with which plugins of earlier releases implement nice-plug's traits. Both macros need
//! `nice_plug::prelude::*` in scope.

use crate::HostedView;
use crate::editor::Window;

/// Lets [`crate::export`] find a plugin's view from its editor.
pub trait Showing {
    type View: HostedView;
}

impl<V: HostedView> Showing for Window<V> {
    type View = V;
}

/// Fills in the common part of `impl Plugin`, for a plugin with this view and an `Arc` of its parameters
/// in `params`.
#[deprecated = "use `shell::Shell`"]
#[macro_export]
macro_rules! basics {
    ($view:ty) => {
        const NAME: &str = <$view as $crate::HostedView>::WINDOW_TITLE;
        const VENDOR: &str = "Silk & Gourd";
        const URL: &str = "";
        const EMAIL: &str = "";
        const VERSION: &str = env!("CARGO_PKG_VERSION");
        const SAMPLE_ACCURATE_AUTOMATION: bool = true;

        type Editor = $crate::editor::Window<$view>;
        type SysExMessage = ();
        type BackgroundTask = ();

        fn params(&self) -> std::sync::Arc<dyn Params> {
            self.params.clone()
        }

        fn filter_state(state: &mut PluginState) {
            <$crate::editor::ParamsOf<$view>>::complete(state);
        }

        fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
            Some($crate::editor::Window::new(&self.params))
        }
    };
}

/// Exports a plugin in both formats. Projects find it by these ids, so they never change. `tail` gives the
/// seconds for which a patch can sound after its last input, and `latency` its delay in samples at a sample
/// rate.
#[deprecated = "use `shell::Shell` and `export_symbols`"]
#[macro_export]
macro_rules! export {
    (
        $plugin:ident,
        clap: $clap_id:literal, [$($feature:ident),*],
        vst3: $class_id:literal, [$($category:ident),*],
        $(tail: $tail:expr,)?
        $(latency: $latency:expr,)?
    ) => {
        impl $crate::formats::Exported for $plugin {
            type View = <<$plugin as Plugin>::Editor as $crate::formats::Showing>::View;

            $(fn tail_seconds(patch: &<Self::View as $crate::HostedView>::Patch) -> f32 {
                $tail(patch)
            })?

            $(fn latency_samples(patch: &<Self::View as $crate::HostedView>::Patch, sample_rate: f32) -> u32 {
                $latency(patch, sample_rate)
            })?
        }

        impl ClapPlugin for $plugin {
            const CLAP_ID: &str = $clap_id;
            const CLAP_DESCRIPTION: Option<&str> = Some(env!("CARGO_PKG_DESCRIPTION"));
            const CLAP_MANUAL_URL: Option<&str> = None;
            const CLAP_SUPPORT_URL: Option<&str> = None;
            const CLAP_FEATURES: &[ClapFeature] = &[$(ClapFeature::$feature),*];

            fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
                type View = <$plugin as $crate::formats::Exported>::View;
                $crate::formats::clap::add_remote_pages::<View>(&self.params, context);
            }
        }

        impl Vst3Plugin for $plugin {
            const VST3_CLASS_ID: [u8; 16] = *$class_id;
            const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[$(Vst3SubCategory::$category),*];
        }

        $crate::export_symbols!($plugin);
    };
}
