//! Handing a few voices to the worthiest of many candidates, without taking one from a note for little gain.

/// A newcomer displaces a candidate that has a voice only if it is worth this many times as much.
const STEAL_HYSTERESIS: f32 = 2.0;

/// Returns each voice's candidate, as an index into `worths`, which it changes. A voice either keeps the one that
/// it has `followed`, or if it `is_free` may get a new one.
pub(crate) fn hand_out<const VOICES: usize>(
    worths: &mut [f32],
    followed: [Option<usize>; VOICES],
    is_free: impl Fn(usize) -> bool,
) -> [Option<usize>; VOICES] {
    followed.iter().flatten().for_each(|&index| worths[index] *= STEAL_HYSTERESIS);
    let mut chosen = [None; VOICES];
    let mut ranking = [f32::MIN; VOICES];
    for (index, &worth) in worths.iter().enumerate() {
        let mut rank = VOICES;
        while rank > 0 && worth > ranking[rank - 1] {
            if rank < VOICES {
                ranking[rank] = ranking[rank - 1];
                chosen[rank] = chosen[rank - 1];
            }
            rank -= 1;
        }
        if rank < VOICES {
            ranking[rank] = worth;
            chosen[rank] = Some(index);
        }
    }
    let kept =
        followed.map(|index| chosen.iter_mut().find(|choice| **choice == index).and_then(Option::take));
    let mut newcomers = chosen.into_iter().flatten();
    std::array::from_fn(|voice| kept[voice].or_else(|| is_free(voice).then(|| newcomers.next()).flatten()))
}
