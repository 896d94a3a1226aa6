//! Undo and redo of what was done in the window, and the two sounds of A/B.

use std::collections::VecDeque;

const MOST_STEPS: usize = 200;
/// Changes to one parameter that follow each other within this many seconds, as a wheel makes them, are one step.
const ONE_GESTURE_SECONDS: f64 = 0.5;

/// Some parameters' values by their index, and the name of the preset that went with them.
#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    pub values: Vec<(usize, f32)>,
    pub preset: String,
}

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Undo,
    Redo,
}

/// A step holds only the parameters that it touched, so undoing it leaves the host's automation of others alone.
#[derive(Default)]
struct Side {
    /// By [`Direction`], with the nearest step last.
    steps: [VecDeque<Snapshot>; 2],
    /// The parameter that the last step changed, if it changed only one, and when.
    latest: Option<(usize, f64)>,
}

impl Side {
    fn push(&mut self, before: Snapshot) {
        let [undo, redo] = &mut self.steps;
        if undo.len() == MOST_STEPS {
            undo.pop_front();
        }
        undo.push_back(before);
        redo.clear();
    }
}

#[derive(Default)]
pub(crate) struct History {
    sides: [Side; 2],
    /// 0 for A and 1 for B.
    pub side: usize,
    /// The other side's sound, once it has one of its own.
    parked: Option<Snapshot>,
}

impl History {
    /// Takes what a change has replaced, at a time in seconds.
    pub(crate) fn record(&mut self, before: Snapshot, now: f64) {
        let side = &mut self.sides[self.side];
        let only = if let [(index, _)] = before.values[..] { Some(index) } else { None };
        let goes_on =
            |(index, then)| only == Some(index) && (0.0..ONE_GESTURE_SECONDS).contains(&(now - then));
        if !std::mem::replace(&mut side.latest, only.map(|index| (index, now))).is_some_and(goes_on) {
            side.push(before);
        }
    }

    pub(crate) fn can(&self, direction: Direction) -> bool {
        !self.sides[self.side].steps[direction as usize].is_empty()
    }

    /// `exchange` puts a snapshot in place, and returns what it replaced.
    pub(crate) fn step(&mut self, direction: Direction, exchange: impl FnOnce(Snapshot) -> Snapshot) {
        let side = &mut self.sides[self.side];
        let from = direction as usize;
        let replaced = side.steps[from].pop_back().map(exchange);
        side.steps[1 - from].extend(replaced);
        side.latest = None;
    }

    /// Parks the `current` sound and returns the other side's, which starts as a copy.
    pub(crate) fn change_sides(&mut self, current: Snapshot) -> Snapshot {
        self.sides[self.side].latest = None;
        self.side = 1 - self.side;
        self.parked.replace(current.clone()).unwrap_or(current)
    }

    /// The other side can undo this.
    pub(crate) fn copy_to_other_side(&mut self, current: Snapshot) {
        if let Some(replaced) = self.parked.replace(current) {
            self.sides[1 - self.side].push(replaced);
        }
    }
}
