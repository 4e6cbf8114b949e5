//! Every machine's history in one file, and what to fix first. `docs/plant.md` describes the tables and the alarms.

// `site` and `intake` bring recordings into the `store`. `history` replays a point's measurements through `alarm`, and
// `ranking` lists what came of that.
mod alarm;
mod history;
mod intake;
mod plots;
mod ranking;
mod sample;
mod site;
mod store;

#[cfg(test)]
mod tests;

pub use self::alarm::{Judgement, Limits};
pub(crate) use self::history::parse_time;
pub use self::history::{Entry, Event, EventKind, History};
pub use self::intake::Added;
pub(crate) use self::intake::Listed;
pub use self::ranking::{Course, MachineStatus, PointStatus};
pub(crate) use self::ranking::{Ranking, today};
pub(crate) use self::sample::write_site;
pub use self::store::Plant;
pub(crate) use self::store::{EXTENSION, is_plant};
