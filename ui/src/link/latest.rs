//! The latest value of something that the audio thread shows to a window.

use atomic_refcell::AtomicRefCell;

#[derive(Default)]
pub struct Latest<T>(AtomicRefCell<T>);

impl<T: Copy + PartialEq> Latest<T> {
    /// Updates the value, and returns whether it has changed. If the window is reading it just now, this does
    /// nothing and returns `None`. It never waits, so the audio thread may call it.
    pub fn try_update(&self, update: impl FnOnce(&mut T)) -> Option<bool> {
        let mut value = self.0.try_borrow_mut().ok()?;
        let old = *value;
        update(&mut value);
        Some(*value != old)
    }

    /// Edits the value. This waits while another thread is using it, so the audio thread must not call it.
    pub fn edit<R>(&self, edit: impl FnOnce(&mut T) -> R) -> R {
        loop {
            match self.0.try_borrow_mut() {
                Ok(mut value) => return edit(&mut value),
                Err(_) => std::thread::yield_now(),
            }
        }
    }

    /// Returns a copy of the value. This waits as [`Self::edit`] does.
    pub fn get(&self) -> T {
        self.edit(|value| *value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_audio_thread_skips_an_update_while_the_window_reads_and_reports_only_a_change() {
        let latest = Latest::<u8>::default();
        assert_eq!(latest.edit(|_| latest.try_update(|value| *value = 1)), None);
        assert_eq!(latest.try_update(|value| *value = 2), Some(true));
        assert_eq!(latest.try_update(|value| *value = 2), Some(false));
        assert_eq!(latest.get(), 2);
    }
}
