//! The calls that rest on the weave of a family.

mod codes;
mod history;
mod labels;
mod merge;
mod path;
mod resolve;
mod show;
mod sources;
mod specify;

pub(super) use codes::YarnCodes;

pub use path::work_path;
