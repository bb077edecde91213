//! The benchmarks that need no peer. Each prints its tables in Markdown.

mod engines;
mod growth;
mod import;
mod scale;
mod writes;

use std::{
    io::{BufWriter, stdout},
    path::PathBuf,
};

use anyhow::Result;
use clap::Parser;
use entweave_benches::trace;

#[derive(Parser)]
enum Benchmark {
    /// Prints a generated keystroke trace, for the benchmarks that take one.
    Trace,
    /// Whether calls cost more in a text with more runs, or a work with more revisions.
    Growth,
    /// Imports of a generated git repository and wiki page, and of ten times their history.
    Import {
        #[arg(long, default_value_t = 5000)]
        commits: usize,
        #[arg(long, default_value_t = 1000)]
        revisions: usize,
    },
    /// Durable edits, by one writer and by sixteen.
    Writes,
    /// Calls on PostgreSQL beside the same on RocksDB.
    Engines,
    /// Queries, memory and start-up in stores of growing size.
    Scale {
        /// The numbers of works.
        #[arg(default_values_t = [10_000, 100_000, 1_000_000])]
        works: Vec<u32>,
        /// A folder that keeps the generated stores for later runs.
        #[arg(long, env = "STORES")]
        stores: Option<PathBuf>,
    },
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    match Benchmark::parse() {
        Benchmark::Trace => {
            Ok(serde_json::to_writer(BufWriter::new(stdout()), &trace::generate())?)
        }
        Benchmark::Growth => growth::run().await,
        Benchmark::Import { commits, revisions } => import::run(commits, revisions),
        Benchmark::Writes => writes::run().await,
        Benchmark::Scale { works, stores } => scale::run(&works, stores.as_deref()).await,
        Benchmark::Engines => engines::run().await,
    }
}
