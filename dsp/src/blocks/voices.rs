//! Voice allocation: a few voices go to the candidates of highest priority, with hysteresis against stealing.

/// A new candidate displaces a candidate that has a voice only if its priority is this many times as high.
const STEAL_HYSTERESIS: f32 = 2.0;

/// Returns each voice's candidate, as an index into `priorities`.
///
/// `current` holds the candidate that each voice has so far. Their priorities are multiplied in place by
/// [`STEAL_HYSTERESIS`], and a voice keeps its candidate if that is then among the `VOICES` highest. Any
/// other voice gets the best remaining one of those if the voice `is_free`, and otherwise gets `None`.
pub(crate) fn allocate_voices<const VOICES: usize>(
    priorities: &mut [f32],
    current: [Option<usize>; VOICES],
    is_free: impl Fn(usize) -> bool,
) -> [Option<usize>; VOICES] {
    for &index in current.iter().flatten() {
        priorities[index] *= STEAL_HYSTERESIS;
    }
    // An insertion sort keeps the best candidates and their priorities, highest first.
    let mut chosen = [None; VOICES];
    let mut chosen_priorities = [f32::MIN; VOICES];
    for (index, &priority) in priorities.iter().enumerate() {
        let mut rank = VOICES;
        while rank > 0 && priority > chosen_priorities[rank - 1] {
            if rank < VOICES {
                chosen_priorities[rank] = chosen_priorities[rank - 1];
                chosen[rank] = chosen[rank - 1];
            }
            rank -= 1;
        }
        if rank < VOICES {
            chosen_priorities[rank] = priority;
            chosen[rank] = Some(index);
        }
    }
    let mut assigned = [None; VOICES];
    for (candidate, index) in assigned.iter_mut().zip(current) {
        if let Some(choice) = chosen.iter_mut().find(|choice| **choice == index) {
            *candidate = choice.take();
        }
    }
    let mut newcomers = chosen.into_iter().flatten();
    for (voice, candidate) in assigned.iter_mut().enumerate() {
        if candidate.is_none() && is_free(voice) {
            *candidate = newcomers.next();
        }
    }
    assigned
}
