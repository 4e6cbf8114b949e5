//! Every machine's history in one file, and what to fix first. `docs/plant.md` describes the tables and the alarms.

// `sources` lists the recordings, `intake` analyses those that are new, and `records` puts the results into the `store`.
// `history` replays a point's measurements through the alarms, and `ranking` lists what came of that.
mod analysed;
mod description;
mod history;
mod intake;
mod places;
mod plots;
mod ranking;
mod records;
mod sample;
mod settings;
mod site;
mod sources;
mod store;

#[cfg(test)]
mod tests;

pub use self::analysed::Analysed;
pub use self::description::Description;
pub(crate) use self::history::parse_time;
pub use self::history::{Entry, Event, EventKind, History};
pub use self::intake::Added;
pub(crate) use self::intake::Listed;
pub(crate) use self::places::{Deletion, split_area};
pub use self::ranking::{Course, MachineStatus, PointStatus};
pub(crate) use self::ranking::{Ranking, today};
pub(crate) use self::sample::write_site;
pub(crate) use self::sources::Addition;
pub use self::store::Plant;
pub(crate) use self::store::{EXTENSION, is_plant};
pub use crate::alarm::{Judgement, Limits};
