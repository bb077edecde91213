//! The `entweave` command, as people and scripts use it.

mod connecting;
mod contract;
mod exchange;
mod files;
mod json;
mod output;
mod shell;
mod traces;
mod transcript;
