//! Puts registered parameters back together.
//!
//! VST3 sends each controller's values in a list of their own, so numbers and data lose their order. JUCE hosts
//! also keep only each one's last value in a block. Data whose number is in doubt changes nothing.

use silkgourd_dsp::Event;
use silkgourd_dsp::midi::controller::{DATA_ENTRY_LSB, DATA_ENTRY_MSB, NRPN_LSB, NRPN_MSB, RPN_LSB, RPN_MSB};

/// Half of the null number, with which many files close a parameter.
const NULL: u8 = 127;
/// MIDI gives this controller no meaning, and the instruments ignore it.
const UNDEFINED: u8 = 3;
const BEND_RANGE: u8 = 0;

/// General MIDI 2 and GS bend by at most 24 semitones, and an MPE zone has at most 15 channels. The data of a
/// tuning that changes nothing is 64.
const WIDEST_BEND_RANGE: u8 = 24;
const LARGEST_ZONE: u8 = 15;
const CENTRED_TUNING: u8 = 64;

/// The most parameters of one channel on one sample.
const MOST_PARAMETERS: usize = 8;

/// A short list that does not allocate. What does not fit is counted, and so makes the lists disagree.
#[derive(Default)]
struct Values {
    first: [u8; MOST_PARAMETERS],
    count: usize,
}

impl Values {
    fn of(values: impl Iterator<Item = u8>) -> Self {
        values.fold(Self::default(), |mut list, value| {
            list.first.get_mut(list.count).into_iter().for_each(|place| *place = value);
            Self { count: list.count + 1, ..list }
        })
    }
}

fn is_part(event: &Event, of: u8) -> bool {
    matches!(*event, Event::Control { channel, number: DATA_ENTRY_MSB | DATA_ENTRY_LSB | NRPN_LSB..=RPN_MSB, .. } if channel == of)
}

/// Takes the events of one sample.
pub(super) fn restore_pairs(events: &mut [(u32, Event)]) {
    let with_data = events.iter().fold(0_u16, |channels, (_, event)| match event {
        Event::Control { channel, number: DATA_ENTRY_MSB | DATA_ENTRY_LSB, .. } => {
            channels | 1 << (channel % 16)
        }
        _ => channels,
    });
    (0..16)
        .filter(|channel| with_data >> channel & 1 == 1)
        .for_each(|channel| restore_channel(events, channel));
}

fn restore_channel(events: &mut [(u32, Event)], channel: u8) {
    let values = |wanted: u8| {
        events.iter().filter_map(move |(_, event)| match *event {
            Event::Control { channel: own, number, value } if (own, number) == (channel, wanted) => {
                Some((value * 127.0).round() as u8)
            }
            _ => None,
        })
    };
    let [mut lows, highs] =
        [RPN_LSB, RPN_MSB].map(|half| Values::of(values(half).filter(|&value| value != NULL)));
    let [data, fines] = [DATA_ENTRY_MSB, DATA_ENTRY_LSB].map(|number| Values::of(values(number)));
    let [low_closes, high_closes] = [RPN_LSB, RPN_MSB].map(|half| values(half).next_back() == Some(NULL));
    let has_unregistered = [NRPN_LSB, NRPN_MSB].into_iter().any(|number| values(number).next().is_some());

    // The null number has hidden the one before it. That was the bend range if the data fits nothing else.
    let may_be_zone = [0, 15].contains(&channel) && data.first[0] <= LARGEST_ZONE && fines.count == 0;
    let is_hidden = lows.count == 0 && low_closes;
    let is_recovered =
        is_hidden && high_closes && data.count == 1 && data.first[0] <= WIDEST_BEND_RANGE && !may_be_zone;
    if is_recovered {
        lows = Values::of([BEND_RANGE].into_iter());
    }
    // With no number here, or one, all the data is for the number in force.
    let is_paired = lows.count == data.count && data.count <= MOST_PARAMETERS;
    let is_sure = !has_unregistered && (is_recovered || !is_hidden) && (is_paired || lows.count <= 1);
    let high = (highs.count > 0 || is_recovered).then_some((RPN_MSB, highs.first[0]));
    let pair = |index: usize| {
        let low = (index < lows.count).then_some((RPN_LSB, lows.first[index]));
        let is_stray = low == Some((RPN_LSB, BEND_RANGE)) && data.first[index] == CENTRED_TUNING;
        // Fewer fine values than coarse ones cannot be placed, unless there is no coarse one.
        let is_fine_placed = fines.count == data.count || data.count == 0;
        let coarse = (index < data.count).then_some((DATA_ENTRY_MSB, data.first[index]));
        let fine = (is_fine_placed && index < fines.count).then_some((DATA_ENTRY_LSB, fines.first[index]));
        low.into_iter().chain([coarse, fine].into_iter().flatten().filter(move |_| !is_stray))
    };
    let pairs = high.into_iter().chain((0..MOST_PARAMETERS).flat_map(pair)).filter(|_| is_sure);
    // A recovered number takes the places of the null one, and so stays in force.
    let closes = (low_closes || !is_sure) && !is_recovered;
    let mut messages = pairs.chain(closes.then_some((RPN_LSB, NULL)));
    for (_, event) in events.iter_mut().filter(|(_, event)| is_part(event, channel)) {
        let (number, steps) = messages.next().unwrap_or((UNDEFINED, 0));
        *event = Event::Control { channel, number, value: f32::from(steps) / 127.0 };
    }
}
