//! The symbols that hosts look for in a plugin's library.

/// Exports a plugin, such as `Shell<WarmthPlugin>`, in both formats. Use it once, at the root of the plugin's
/// crate.
#[macro_export]
macro_rules! export_symbols {
    ($plugin:ty) => {
        type ExportedPlugin = $plugin;

        /// Each system has its own names for the functions that load and unload a VST3 library.
        #[allow(non_snake_case, non_upper_case_globals, unsafe_code)]
        mod symbols {
            use std::ffi::c_void;

            use $crate::formats::{clap, vst3};

            #[unsafe(no_mangle)]
            static clap_entry: clap::Entry = clap::entry::<super::ExportedPlugin>();

            #[unsafe(no_mangle)]
            extern "system" fn GetPluginFactory() -> *mut c_void {
                vst3::factory::<super::ExportedPlugin>()
            }

            #[cfg_attr(target_os = "linux", unsafe(export_name = "ModuleEntry"))]
            #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
            #[cfg_attr(windows, unsafe(export_name = "InitDll"))]
            extern "system" fn enter(#[cfg(not(windows))] _library: *mut c_void) -> bool {
                vst3::enter::<super::ExportedPlugin>()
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
