//! A window inside a host's frame, as the host's UI thread holds it. Both plugin formats use it.
//!
//! Any call to the host may call back, even to close the window. So no cell is borrowed while the host runs.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use egui::{Key, Modifiers};
use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::NativeSize;
use silkgourd_ui::panel::{MenuItem, MenuOutcome};

use super::{EditQueue, Exchange, MenuRequest, NativeWindow, Scale, system};
use crate::desktop::{HostedView, ParamsOf};
use crate::lock;

/// The UI thread fetches what the window has for the host at this interval, which is about once a frame.
const SERVICE_INTERVAL: Duration = Duration::from_millis(15);

/// A timer on the host's UI thread, which runs until this is dropped.
pub(crate) type Timer = Box<dyn Any>;

/// What a window asks of its host, in one plugin format. Every call comes on the UI thread, and outside a
/// draw.
pub(crate) trait HostFrame {
    fn edit_queue(&self) -> Arc<dyn EditQueue>;

    /// Tells the host of the edits that wait in that queue.
    fn deliver_edits(&self);

    /// Says that something other than a parameter has changed, and the project needs saving.
    fn mark_changed(&self);

    /// Returns whether the host agrees.
    fn ask_for_size(&self, size: NativeSize<u32>) -> bool;

    fn has_menus(&self) -> bool;

    /// Returns whether the host shows the menu. `choose` is called if one of our items is chosen, then or
    /// later.
    fn show_menu(&self, request: MenuRequest, choose: Rc<dyn Fn(MenuItem)>) -> bool;

    /// Has the host call `tick` at this interval. It is used on Linux, which has no event loop of its own.
    fn start_timer(&self, interval: Duration, tick: Rc<dyn Fn()>) -> Result<Timer, Box<dyn Error>>;
}

struct Open {
    _timer: Timer,
    native: Rc<NativeWindow>,
    exchange: Arc<Exchange>,
}

pub(crate) struct EmbeddedWindow<V: HostedView> {
    params: Arc<ParamsOf<V>>,
    host: Rc<dyn HostFrame>,
    scale: Arc<Scale>,
    open: RefCell<Option<Open>>,
    /// The host has last been told this size or has last set it, so its frame is taken to have it. An open
    /// window has it too.
    size: Cell<Option<NativeSize<u32>>>,
    /// These say what the host did when it was last asked for a size.
    was_size_read: Cell<bool>,
    was_size_set: Cell<bool>,
    was_size_refused: Cell<bool>,
}

impl<V: HostedView> EmbeddedWindow<V> {
    /// The window is not yet open.
    pub(crate) fn new(params: Arc<ParamsOf<V>>, host: Rc<dyn HostFrame>) -> Rc<Self> {
        Rc::new(Self {
            params,
            host,
            scale: Arc::default(),
            open: RefCell::default(),
            size: Cell::default(),
            was_size_set: Cell::default(),
            was_size_refused: Cell::default(),
            was_size_read: Cell::default(),
        })
    }

    fn native(&self) -> Option<Rc<NativeWindow>> {
        self.open.borrow().as_ref().map(|open| open.native.clone())
    }

    fn exchange(&self) -> Option<Arc<Exchange>> {
        self.open.borrow().as_ref().map(|open| open.exchange.clone())
    }

    /// Opens the window in `parent`, and shows it. Returns whether that worked.
    pub(crate) fn open(self: &Rc<Self>, parent: ParentWindowHandle) -> bool {
        let opened = self.try_open(parent);
        if let Err(error) = &opened {
            nice_plug::nice_error!("The window cannot open: {error}");
        }
        opened.is_ok()
    }

    fn try_open(self: &Rc<Self>, parent: ParentWindowHandle) -> Result<(), Box<dyn Error>> {
        if self.native().is_some() {
            return Err("it is open already".into());
        }
        let this = Rc::downgrade(self);
        let tick: Rc<dyn Fn()> = Rc::new(move || {
            if let Some(this) = this.upgrade() {
                this.handle_requests();
            }
        });
        let timer = match system::start_timer(SERVICE_INTERVAL, tick.clone()) {
            Some(timer) => timer,
            None => self.host.start_timer(SERVICE_INTERVAL, tick)?,
        };
        let exchange = Arc::new(Exchange {
            edits: Some(self.host.edit_queue()),
            scale: self.scale.clone(),
            host_has_menus: self.host.has_menus(),
            ..Exchange::default()
        });
        let native = Rc::new(NativeWindow::open::<V>(&self.params, &exchange, Some(parent))?);
        let wanted = self.wanted_size();
        let size = self.size.get().unwrap_or(wanted);
        native.resize(size)?;
        native.baseview().show()?;
        self.size.set(Some(size));
        // The host may have made its frame before the system's scale factor was known. It is asked for
        // another only from the timer, because some hosts refuse while they are opening the window.
        if size != wanted {
            exchange.wants_resize.store(true, Relaxed);
            exchange.wake_host();
        }
        self.open.replace(Some(Open { _timer: timer, native, exchange }));
        self.params.meters.notifier.request_repaint();
        Ok(())
    }

    /// Returns whether the window was open.
    pub(crate) fn close(&self) -> bool {
        let Some(open) = self.open.take() else { return false };
        let exchange = open.exchange.clone();
        drop(open);
        self.size.set(None);
        // The window has ended any drag as it closed.
        self.deliver(&exchange);
        true
    }

    /// Returns whether that worked.
    pub(crate) fn set_visible(&self, is_visible: bool) -> bool {
        let Some(native) = self.native() else { return false };
        self.params.meters.notifier.request_repaint();
        if !is_visible {
            return native.baseview().hide().is_ok();
        }
        // Some hosts refuse every size until they have shown the window.
        if self.was_size_refused.take()
            && let Some(exchange) = self.exchange()
        {
            exchange.wants_resize.store(true, Relaxed);
            exchange.wake_host();
        }
        native.baseview().show().is_ok()
    }

    fn wanted_size(&self) -> NativeSize<u32> {
        self.scale.fitted_size(V::WINDOW_SIZE, self.params.window_state.zoom.load(Relaxed))
    }

    /// Tells the host the size that the window has, or would open at.
    pub(crate) fn size(&self) -> NativeSize<u32> {
        let open_size = self.size.get().filter(|_| self.native().is_some());
        let size = open_size.unwrap_or_else(|| self.wanted_size());
        self.size.set(Some(size));
        self.was_size_read.set(true);
        size
    }

    /// Takes the size of the host's frame. Returns whether that worked.
    pub(crate) fn set_size(&self, size: NativeSize<u32>) -> bool {
        self.size.set(Some(size));
        self.was_size_set.set(true);
        let Some(native) = self.native() else { return true };
        self.params.meters.notifier.request_repaint();
        let resized = native.resize(size);
        if let Err(error) = &resized {
            nice_plug::nice_error!("The window cannot be resized: {error}");
        }
        resized.is_ok()
    }

    /// Takes the host's scale factor. Returns whether this system uses one.
    pub(crate) fn set_scale_factor(&self, factor: f32) -> bool {
        let before = self.scale.units_per_point();
        let is_taken = self.scale.set_host_factor(factor);
        // The next frame notices the change too, and so asks again if the host refuses now.
        if self.scale.units_per_point() != before {
            self.resize_frame();
            self.params.meters.notifier.request_repaint();
        }
        is_taken
    }

    /// Takes a key that the host offers, if the window wants it. Returns whether it does.
    pub(crate) fn offer_key(&self, key: Option<Key>, letter: Option<char>, modifiers: Modifiers) -> bool {
        let is_taken =
            self.exchange().is_some_and(|exchange| exchange.offered_keys.offer(key, letter, modifiers));
        self.params.meters.notifier.request_repaint_with(is_taken);
        is_taken
    }

    /// Does all that the window has asked for since the last call.
    pub(crate) fn handle_requests(&self) {
        let Some(exchange) = self.exchange() else { return };
        self.deliver(&exchange);
        if exchange.wants_resize.swap(false, Relaxed) {
            self.resize_frame();
        }
        #[cfg(windows)]
        exchange.keyboard.hand_over();
        let menu_request = lock(&exchange.menu_request).take();
        if let Some(request) = menu_request {
            self.show_menu(request, exchange);
        }
    }

    fn deliver(&self, exchange: &Exchange) {
        self.host.deliver_edits();
        if exchange.needs_saving.swap(false, Relaxed) {
            self.host.mark_changed();
        }
    }

    /// Asks the host first, and resizes the window after. baseview would do it the other way round, but GTK
    /// hosts, such as Ardour, do not let an embedded window resize itself.
    fn resize_frame(&self) {
        let Some(old) = self.size.get().filter(|_| self.native().is_some()) else { return };
        let wanted = self.wanted_size();
        self.was_size_read.set(false);
        self.was_size_set.set(false);
        let agrees = self.host.ask_for_size(wanted);
        self.was_size_refused.set(!agrees);
        if !agrees {
            // baseview may have resized the window by itself, for a screen of another scale.
            self.set_size(self.size.get().unwrap_or(old));
        } else if self.was_size_read.get() && self.size.get() == Some(old) && wanted != old {
            // While it is being asked, a host must read the old size, by the VST3 specification. Qtractor
            // then hands that back as the new one. So it is asked again, and now reads the new one.
            self.set_size(wanted);
            self.host.ask_for_size(wanted);
        } else if !self.was_size_set.get() {
            // A host that agrees need not set the size itself.
            self.set_size(wanted);
        }
    }

    fn show_menu(&self, request: MenuRequest, exchange: Arc<Exchange>) {
        let notifier = self.params.meters.notifier.clone();
        let report = move |outcome| {
            *lock(&exchange.menu_outcome) = Some(outcome);
            notifier.request_repaint();
        };
        let report_choice = report.clone();
        if !self.host.show_menu(request, Rc::new(move |item| report_choice(MenuOutcome::Chosen(item)))) {
            report(MenuOutcome::Refused);
        }
    }
}

impl<V: HostedView> Drop for EmbeddedWindow<V> {
    fn drop(&mut self) {
        self.close();
    }
}
