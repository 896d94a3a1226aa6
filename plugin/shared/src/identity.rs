//! The declarations that are the same for every plugin. Both macros need `nice_plug::prelude::*` in scope.

/// Fills in the common part of `impl Plugin`, for a plugin with this view and an `Arc` of its parameters
/// in `params`.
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
/// seconds for which a patch can sound after its last input, and `latency` its delay in samples at a sample rate.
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

        /// The symbols that hosts look for. Each system has its own names for VST3's way in and out.
        #[allow(non_snake_case, non_upper_case_globals, unsafe_code)]
        mod symbols {
            use std::ffi::c_void;

            use $crate::formats::{clap, vst3};

            #[unsafe(no_mangle)]
            static clap_entry: clap::Entry = clap::entry::<super::$plugin>();

            #[unsafe(no_mangle)]
            extern "system" fn GetPluginFactory() -> *mut c_void {
                vst3::factory::<super::$plugin>()
            }

            #[cfg_attr(target_os = "linux", unsafe(export_name = "ModuleEntry"))]
            #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
            #[cfg_attr(windows, unsafe(export_name = "InitDll"))]
            extern "system" fn enter(#[cfg(not(windows))] _library: *mut c_void) -> bool {
                vst3::enter::<super::$plugin>()
            }

            #[cfg_attr(target_os = "linux", unsafe(export_name = "ModuleExit"))]
            #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
            #[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
            extern "system" fn leave() -> bool {
                true
            }
        }
    };
}
