//! Undo and redo of what was done in the window, and the two sounds of A/B.

use std::collections::VecDeque;

const MAX_STEPS: usize = 200;
/// Changes to one parameter that follow each other within this many seconds, as a mouse wheel makes them,
/// are undone as one step.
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

/// The undo and redo stacks of side A or side B. A step holds only the parameters that it touched, so undoing
/// it leaves the host's automation of others alone.
#[derive(Default)]
struct Side {
    /// Both stacks have their nearest step last.
    undo: VecDeque<Snapshot>,
    redo: VecDeque<Snapshot>,
    /// If the last step changed only one parameter, this is its index and the time in seconds.
    last_change: Option<(usize, f64)>,
}

impl Side {
    fn push(&mut self, before: Snapshot) {
        if self.undo.len() == MAX_STEPS {
            self.undo.pop_front();
        }
        self.undo.push_back(before);
        self.redo.clear();
    }
}

#[derive(Default)]
pub(crate) struct History {
    sides: [Side; 2],
    /// The active side is 0 for A and 1 for B.
    pub side: usize,
    /// This is `None` until the inactive side has a sound of its own.
    other_sound: Option<Snapshot>,
}

impl History {
    /// Records the values from `before` a change, which was made at `now` seconds.
    pub(crate) fn record(&mut self, before: Snapshot, now: f64) {
        let side = &mut self.sides[self.side];
        let only_index = if let [(index, _)] = before.values[..] { Some(index) } else { None };
        let continues_gesture = side.last_change.is_some_and(|(index, then)| {
            only_index == Some(index) && (0.0..ONE_GESTURE_SECONDS).contains(&(now - then))
        });
        side.last_change = only_index.map(|index| (index, now));
        if !continues_gesture {
            side.push(before);
        }
    }

    pub(crate) fn can(&self, direction: Direction) -> bool {
        let side = &self.sides[self.side];
        match direction {
            Direction::Undo => !side.undo.is_empty(),
            Direction::Redo => !side.redo.is_empty(),
        }
    }

    /// Undoes or redoes one step. `exchange` must apply a snapshot, and return the values that it replaced.
    pub(crate) fn step(&mut self, direction: Direction, exchange: impl FnOnce(Snapshot) -> Snapshot) {
        let side = &mut self.sides[self.side];
        let (from, to) = match direction {
            Direction::Undo => (&mut side.undo, &mut side.redo),
            Direction::Redo => (&mut side.redo, &mut side.undo),
        };
        if let Some(snapshot) = from.pop_back() {
            to.push_back(exchange(snapshot));
        }
        side.last_change = None;
    }

    /// Stores the `current` sound and returns the other side's, which starts as a copy.
    pub(crate) fn change_sides(&mut self, current: Snapshot) -> Snapshot {
        self.sides[self.side].last_change = None;
        self.side = 1 - self.side;
        self.other_sound.replace(current.clone()).unwrap_or(current)
    }

    /// Gives the inactive side the `current` sound, as a step that can be undone there.
    pub(crate) fn copy_to_other_side(&mut self, current: Snapshot) {
        if let Some(replaced) = self.other_sound.replace(current) {
            self.sides[1 - self.side].push(replaced);
        }
    }
}
