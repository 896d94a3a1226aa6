//! Builds Standard MIDI Files.

/// Builds a file with an end mark on each track, and with an unknown chunk that a reader must skip.
/// `division` is the header's two bytes of timing.
pub(crate) fn midi(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let track = |events: &&[u8]| {
        [b"MTrk", &(events.len() as u32 + 4).to_be_bytes(), *events, b"\0\xff\x2f\0"].concat()
    };
    let header =
        [b"MThd\0\0\0\x06\0".as_slice(), &[format, 0, tracks.len() as u8], &division, b"Junk\0\0\0\x02hi"]
            .concat();
    [header].into_iter().chain(tracks.iter().map(track)).flatten().collect()
}
