//! The `entweave` command, as people and scripts use it.

mod connecting;
mod exchange;
mod files;
mod json;
mod output;
mod traces;
mod transcript;
