//! End-to-end tests: the SDK against a server in this process, and the real `entweave` binary.

// A list of one range is meant as such.
#![allow(clippy::single_range_in_vec_init)]

mod abora;
mod bad_input;
mod branches;
mod cli;
mod clients;
mod corners;
mod editor;
mod endorsements;
mod federation;
mod grpc;
mod harness;
mod importing;
mod inclusions;
mod lifecycle;
mod links;
mod merging;
mod model;
mod paging;
mod quotes;
mod released;
mod safety;
mod scale;
mod scenarios;
mod sdk;
mod shared_store;
mod specifiers;
mod trust;
mod vtml;
mod watches;
mod web;
mod works;
