//! Converts the speaker layout of an AIFF or CAF file (Apple's Core Audio Format specification, "Channel
//! Layout Chunk") to WAV's channel mask.

use super::fields::Fields;

/// With these tags in place of a named layout, the chunk lists its channels or gives a mask.
const LIST_TAG: u16 = 0;
const MASK_TAG: u16 = 1;
/// These tags name channels that belong to no speakers: discrete ones, and unknown ones.
const NO_SPEAKERS_TAGS: [u16; 2] = [147, 0xffff];
/// Apple's first 18 labels, counted from 1, are WAV's speakers in WAV's order.
const WAV_SPEAKERS: u32 = 18;
/// In a list, each label is followed by this many bytes of flags and coordinates.
const COORDINATES_BYTES: usize = 16;

/// These are the tags of the named layouts whose channels are in WAV's order, each with its mask.
const MASKS: [(u16, u32); 14] = [
    (108, 0x33),
    (113, 0x7),
    (115, 0x107),
    (117, 0x37),
    (121, 0x3f),
    (125, 0x13f),
    (126, 0xff),
    (131, 0x103),
    (132, 0x603),
    (133, 0xb),
    (134, 0x10b),
    (135, 0x3b),
    (136, 0xf),
    (137, 0x10f),
];

/// Returns the mask, which is 0 if the chunk names no speakers. Returns `None` if no mask can describe the
/// layout, as when its channels are in another order.
pub(super) fn channel_mask(mut fields: Fields) -> Option<u32> {
    let tag = fields.big_u16()?;
    let _channels = fields.big_u16()?;
    let mask = fields.big_u32()?;
    match tag {
        LIST_TAG => mask_of_list(fields),
        MASK_TAG => (mask >> WAV_SPEAKERS == 0).then_some(mask),
        _ if NO_SPEAKERS_TAGS.contains(&tag) => Some(0),
        _ => MASKS.iter().find(|&&(known, _)| known == tag).map(|&(_, mask)| mask),
    }
}

fn mask_of_list(mut fields: Fields) -> Option<u32> {
    let mut mask = 0;
    for _ in 0..fields.big_u32()? {
        let label = fields.big_u32().filter(|label| (1..=WAV_SPEAKERS).contains(label))?;
        fields.bytes(COORDINATES_BYTES)?;
        let speaker = 1 << (label - 1);
        let is_in_order = speaker > mask;
        mask |= is_in_order.then_some(speaker)?;
    }
    Some(mask)
}
