//! The flags that ask for more than one channel of one recording.

use std::path::PathBuf;

use clap::Args;

use super::input::overrule;
use crate::project::Scope;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Comparing")]
pub struct ScopeArgs {
    /// A recording of the same point when it was healthy; it is read with the same flags, but whole
    #[arg(long, value_name = "FILE")]
    pub reference: Option<PathBuf>,
    /// Take every vibration channel, over the same time range and at the same speed
    #[arg(long)]
    all_channels: bool,
}

impl ScopeArgs {
    pub fn apply(&self, scope: &mut Scope) {
        overrule(&mut scope.reference, &self.reference);
        scope.all_channels |= self.all_channels;
    }
}
