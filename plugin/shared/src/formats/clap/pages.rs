//! The pages of eight knobs that a CLAP host lays out on a hardware controller.

use nice_plug::prelude::{RemoteControlsContext, RemoteControlsPage, RemoteControlsSection};
use silkgourd_dsp::param::Patch;

use crate::desktop::{HostedView, ParamsOf};
use crate::state::slot::with_param;

/// Adds a page of the main controls, and then one for each group of parameters. nice-plug splits a group of
/// more than eight.
pub fn add_remote_pages<V: HostedView>(params: &ParamsOf<V>, context: &mut impl RemoteControlsContext) {
    let all = V::Patch::PARAMS;
    let main = V::FIRST_CONTROLS.iter().filter_map(|id| V::Patch::index_of(id)).collect();
    let mut pages: Vec<(&str, Vec<usize>)> = vec![("Main", main)];
    for (index, param) in all.iter().enumerate() {
        match pages.iter_mut().skip(1).find(|(name, _)| *name == param.group.name) {
            Some((_, indices)) => indices.push(index),
            None => pages.push((param.group.name, vec![index])),
        }
    }
    context.add_section(V::WINDOW_TITLE, |section| {
        for (name, indices) in pages.iter().filter(|(_, indices)| !indices.is_empty()) {
            section.add_page(*name, |page| {
                for &index in indices {
                    with_param!(&params.slots[index], param => page.add_param(param));
                }
            });
        }
    });
}
