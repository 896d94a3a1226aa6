//! The declarations that are the same for every plugin. Both macros need `nice_plug::prelude::*` in scope.

/// Fills in the common part of `impl Plugin`, for a plugin with this view and an `Arc` of its parameters
/// in `params`.
#[macro_export]
macro_rules! basics {
    ($view:ty) => {
        const NAME: &str = <$view as $crate::editor::View>::TITLE;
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

/// Exports a plugin in both formats. Projects find it by these ids, so they never change.
#[macro_export]
macro_rules! export {
    ($plugin:ident, clap: $clap_id:literal, [$($feature:ident),*], vst3: $class_id:literal, [$($category:ident),*],) => {
        impl ClapPlugin for $plugin {
            const CLAP_ID: &str = $clap_id;
            const CLAP_DESCRIPTION: Option<&str> = Some(env!("CARGO_PKG_DESCRIPTION"));
            const CLAP_MANUAL_URL: Option<&str> = None;
            const CLAP_SUPPORT_URL: Option<&str> = None;
            const CLAP_FEATURES: &[ClapFeature] = &[$(ClapFeature::$feature),*];
        }

        impl Vst3Plugin for $plugin {
            const VST3_CLASS_ID: [u8; 16] = *$class_id;
            const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[$(Vst3SubCategory::$category),*];
        }

        nice_export_clap!($plugin);
        nice_export_vst3!($plugin);
    };
}
