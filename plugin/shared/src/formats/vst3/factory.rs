//! The library's VST3 entry points. The factory makes a [`Component`] where nice-plug's would make its
//! wrapper.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::ffi::c_void;
use std::marker::PhantomData;
use std::sync::Mutex;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::answer;
use super::component::Component;
use super::context::HostContext;
use crate::formats::Exported;
use crate::lock;

/// Runs as the library is loaded.
pub fn enter<P: Vst3Plugin>() -> bool {
    nice_plug::wrapper::setup_logger::<P>();
    true
}

/// Returns a new reference to an `IPluginFactory` for this one plugin.
pub fn factory<P: Vst3Plugin + Exported>() -> *mut c_void {
    let factory = ComWrapper::new(Factory::<P> {
        info: PluginInfo::for_plugin::<P>(),
        context: Mutex::default(),
        plugin: PhantomData,
    });
    factory.to_com_ptr::<IPluginFactory>().map_or(std::ptr::null_mut(), ComPtr::into_raw).cast()
}

struct Factory<P> {
    info: PluginInfo,
    context: Mutex<HostContext>,
    plugin: PhantomData<P>,
}

impl<P: Vst3Plugin + Exported> Class for Factory<P> {
    type Interfaces = (IPluginFactory3,);
}

impl<P: Vst3Plugin + Exported> IPluginFactoryTrait for Factory<P> {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host has passed `info`.
        unsafe { answer(info, Some(self.info.create_factory_info())) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host has passed `info`.
        unsafe { answer(info, (index == 0).then(|| self.info.create_class_info())) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        made: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class id is sixteen bytes.
        let is_ours = unsafe { class.cast::<[u8; 16]>().as_ref() } == Some(self.info.cid);
        if !is_ours || interface.is_null() || made.is_null() {
            return kInvalidArgument;
        }
        let context = lock(&self.context).clone();
        let component = Component::<P>::new(context).map(ComWrapper::new);
        let Some(unknown) = component.and_then(|component| component.to_com_ptr::<FUnknown>()) else {
            return kInternalError;
        };
        // SAFETY: `unknown` is alive, an interface id is a `TUID`, and the host has made room for a pointer.
        unsafe { ((*(*unknown.as_ptr()).vtbl).queryInterface)(unknown.as_ptr(), interface.cast(), made) }
    }
}

impl<P: Vst3Plugin + Exported> IPluginFactory2Trait for Factory<P> {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host has passed `info`.
        unsafe { answer(info, (index == 0).then(|| self.info.create_class_info_2())) }
    }
}

impl<P: Vst3Plugin + Exported> IPluginFactory3Trait for Factory<P> {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host has passed `info`.
        unsafe { answer(info, (index == 0).then(|| self.info.create_class_info_unicode())) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes a live context, or null.
        unsafe { lock(&self.context).read(context) };
        kResultOk
    }
}
