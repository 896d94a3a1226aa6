//! Puts registered parameters back together.
//!
//! VST3 sends each controller's values in a list of their own, so numbers and data lose their order. JUCE
//! hosts also keep only each one's last value in a block. Data whose number is in doubt changes nothing.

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

/// At most this many parameters of one channel are restored on one sample.
const MAX_PARAMETERS: usize = 8;

/// An MPE zone has one of these master channels.
const ZONE_MASTERS: [u8; 2] = [0, 15];

/// One controller's values, in order. It does not allocate. What does not fit is still counted, and so makes
/// the lists disagree.
#[derive(Default)]
struct Values {
    first: [u8; MAX_PARAMETERS],
    count: usize,
}

impl Values {
    fn of(values: impl Iterator<Item = u8>) -> Self {
        let mut list = Self::default();
        for value in values {
            if let Some(place) = list.first.get_mut(list.count) {
                *place = value;
            }
            list.count += 1;
        }
        list
    }

    fn get(&self, index: usize) -> Option<u8> {
        self.first.get(index).copied().filter(|_| index < self.count)
    }
}

/// A controller's number and its value, from 0 to 127.
type Message = (u8, u8);

/// The values of one half of a parameter's number.
struct NumberHalf {
    /// These are all but the null ones.
    values: Values,
    ends_with_null: bool,
}

/// All that one channel has been sent about parameters on one sample.
struct Received {
    channel: u8,
    number_msb: NumberHalf,
    number_lsb: NumberHalf,
    data_msb: Values,
    data_lsb: Values,
    has_unregistered_number: bool,
}

/// What the data is taken to be for.
enum Reading {
    /// Each number goes with the data in the same place. With no number or one, all the data is for the
    /// number in force.
    AsSent,
    /// A null number has hidden the one before it, and the data fits nothing but a bend range.
    HiddenBendRange,
    InDoubt,
}

impl Received {
    fn collect(events: &[(u32, Event)], channel: u8) -> Self {
        let values = |wanted: u8| {
            events.iter().filter_map(move |(_, event)| match *event {
                Event::Control { channel: own, number, value } if own == channel && number == wanted => {
                    Some((value * 127.0).round() as u8)
                }
                _ => None,
            })
        };
        let half = |number: u8| NumberHalf {
            values: Values::of(values(number).filter(|&value| value != NULL)),
            ends_with_null: values(number).next_back() == Some(NULL),
        };
        Self {
            channel,
            number_msb: half(RPN_MSB),
            number_lsb: half(RPN_LSB),
            data_msb: Values::of(values(DATA_ENTRY_MSB)),
            data_lsb: Values::of(values(DATA_ENTRY_LSB)),
            has_unregistered_number: values(NRPN_MSB).chain(values(NRPN_LSB)).next().is_some(),
        }
    }

    fn reading(&self) -> Reading {
        let numbers = self.number_lsb.values.count;
        if self.has_unregistered_number {
            Reading::InDoubt
        } else if numbers == 0 && self.number_lsb.ends_with_null {
            if self.number_msb.ends_with_null && self.fits_only_a_bend_range() {
                Reading::HiddenBendRange
            } else {
                Reading::InDoubt
            }
        } else if numbers <= 1 || numbers == self.data_msb.count && numbers <= MAX_PARAMETERS {
            Reading::AsSent
        } else {
            Reading::InDoubt
        }
    }

    fn fits_only_a_bend_range(&self) -> bool {
        let data = self.data_msb.first[0];
        let fits_a_zone =
            ZONE_MASTERS.contains(&self.channel) && data <= LARGEST_ZONE && self.data_lsb.count == 0;
        self.data_msb.count == 1 && data <= WIDEST_BEND_RANGE && !fits_a_zone
    }

    /// Returns messages for the low half of a `number`, if there is one, and then for the data at `index` of
    /// the lists.
    fn parameter(&self, number: Option<u8>, index: usize) -> impl Iterator<Item = Message> + use<> {
        let coarse = self.data_msb.get(index);
        // Fewer fine values than coarse ones cannot be placed, unless there is no coarse one.
        let can_place_fine = self.data_lsb.count == self.data_msb.count || self.data_msb.count == 0;
        let fine = self.data_lsb.get(index).filter(|_| can_place_fine);
        // Such data belongs to a tuning whose own number has been lost.
        let is_stray = number == Some(BEND_RANGE) && coarse == Some(CENTRED_TUNING);
        let data = [coarse.map(|value| (DATA_ENTRY_MSB, value)), fine.map(|value| (DATA_ENTRY_LSB, value))];
        let number = number.map(|value| (RPN_LSB, value));
        number.into_iter().chain(data.into_iter().flatten().filter(move |_| !is_stray))
    }
}

fn is_about_parameters(event: &Event, wanted_channel: u8) -> bool {
    let Event::Control { channel, number, .. } = *event else { return false };
    channel == wanted_channel && matches!(number, DATA_ENTRY_MSB | DATA_ENTRY_LSB | NRPN_LSB..=RPN_MSB)
}

/// Puts each registered parameter's number (RPN) before its data again, among the events of one sample.
pub(super) fn restore_pairs(events: &mut [(u32, Event)]) {
    let mut has_data = [false; 16];
    for (_, event) in events.iter() {
        if let Event::Control { channel, number: DATA_ENTRY_MSB | DATA_ENTRY_LSB, .. } = *event {
            has_data[usize::from(channel % 16)] = true;
        }
    }
    for channel in (0..16).filter(|&channel| has_data[usize::from(channel)]) {
        restore_channel(events, channel);
    }
}

fn restore_channel(events: &mut [(u32, Event)], channel: u8) {
    let received = Received::collect(events, channel);
    let number_msb = received.number_msb.values.get(0);
    let null = (RPN_LSB, NULL);
    match received.reading() {
        Reading::AsSent => {
            let opening = number_msb.map(|value| (RPN_MSB, value));
            let parameter = |index| received.parameter(received.number_lsb.values.get(index), index);
            let parameters = (0..MAX_PARAMETERS).flat_map(parameter);
            let closing = received.number_lsb.ends_with_null.then_some(null);
            overwrite(events, channel, opening.into_iter().chain(parameters).chain(closing));
        }
        // The number takes the places of the null one, and so stays in force.
        Reading::HiddenBendRange => {
            let opening = (RPN_MSB, number_msb.unwrap_or(0));
            overwrite(events, channel, [opening].into_iter().chain(received.parameter(Some(BEND_RANGE), 0)));
        }
        Reading::InDoubt => overwrite(events, channel, [null].into_iter()),
    }
}

/// Puts `messages` in the places of the channel's events about parameters. Places that are left over do
/// nothing.
fn overwrite(events: &mut [(u32, Event)], channel: u8, mut messages: impl Iterator<Item = Message>) {
    for (_, event) in events.iter_mut().filter(|(_, event)| is_about_parameters(event, channel)) {
        let (number, steps) = messages.next().unwrap_or((UNDEFINED, 0));
        *event = Event::Control { channel, number, value: f32::from(steps) / 127.0 };
    }
}
