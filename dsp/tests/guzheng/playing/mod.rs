//! How notes are played: strings, strokes, techniques, and what Left Hand and Right Hand add.

mod hands_yield;
mod left_hand;
mod notes;
mod right_hand;
mod strokes;
mod takes;
mod techniques;
