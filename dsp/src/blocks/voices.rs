//! Handing a few voices to the worthiest of many candidates, without taking one from a note for little gain.

/// A newcomer displaces a candidate that has a voice only if it is worth this many times as much.
const LOYALTY: f32 = 2.0;

/// Returns each voice's candidate, as an index into `worths`, which it spoils. A voice either keeps the one that
/// it has `followed`, or if it `is_free` may get a new one.
pub(crate) fn hand_out<const VOICES: usize>(
    worths: &mut [f32],
    followed: [Option<usize>; VOICES],
    is_free: impl Fn(usize) -> bool,
) -> [Option<usize>; VOICES] {
    followed.iter().flatten().for_each(|&index| worths[index] *= LOYALTY);
    let mut chosen = [None; VOICES];
    for choice in chosen.iter_mut().take(worths.len()) {
        *choice = (0..worths.len()).max_by(|&a, &b| worths[a].total_cmp(&worths[b]));
        choice.inspect(|&index| worths[index] = f32::MIN);
    }
    let kept =
        followed.map(|index| chosen.iter_mut().find(|choice| **choice == index).and_then(Option::take));
    let mut newcomers = chosen.into_iter().flatten();
    std::array::from_fn(|voice| kept[voice].or_else(|| is_free(voice).then(|| newcomers.next()).flatten()))
}
