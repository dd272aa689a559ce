//! `terrane cache`

use std::time::Duration;

use clap::{Args, Subcommand};
use serde_json::json;
use terrane::engine::{Cache, Contents, Problem};

use super::session::bytes;
use super::{Failure, Session, print};

#[derive(Args)]
pub struct Manage {
    #[command(subcommand)]
    action: Option<Action>,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Action {
    /// List what it holds, by stage type [default]
    Show,
    /// Remove what is damaged or half written, and receipts of files that are gone
    Prune {
        /// Also the least recently used outputs beyond this size, such as 500M
        #[arg(long, value_name = "SIZE", value_parser = bytes)]
        max_size: Option<u64>,
        /// Also all that is older; finished items of that age will run again
        #[arg(long, value_name = "DAYS")]
        older_than: Option<u32>,
    },
    /// Remove all; every item will run again
    Clear,
}

fn total(contents: &Contents) -> [u64; 2] {
    [0, 1].map(|at| contents.outputs.values().chain([&contents.receipts]).map(|it| it[at]).sum())
}

fn mebibytes(bytes: u64) -> String {
    format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
}

impl Manage {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let folder = session.cache_folder().ok_or_else(|| {
            Problem::new(
                "the cache is off",
                "leave out --no-cache, or name a folder with --cache-dir",
            )
        })?;
        let pruning = match self.action {
            None | Some(Action::Show) => None,
            Some(Action::Prune { max_size, older_than }) => Some((max_size, older_than)),
            Some(Action::Clear) => Some((None, Some(0))),
        };
        let cache = Cache::new(&folder, pruning.and_then(|it| it.0).unwrap_or(u64::MAX));
        let mut contents = cache.contents();
        if let Some((_, days)) = pruning {
            let before = total(&contents);
            cache.prune(days.map(|days| Duration::from_hours(24) * days)).map_err(|error| {
                let cause = format!("cannot prune {}: {error}", folder.display());
                Failure::work(Problem::new(cause, "check its permissions"))
            })?;
            contents = cache.contents();
            let after = total(&contents);
            let [count, size] = [0, 1].map(|at| before[at].saturating_sub(after[at]));
            session.say(&format!("removed {count} files of {}", mebibytes(size)));
        }
        if self.json {
            let named = |[files, bytes]: [u64; 2]| json!({ "files": files, "bytes": bytes });
            let outputs: serde_json::Map<_, _> =
                contents.outputs.iter().map(|(kind, it)| (kind.clone(), named(*it))).collect();
            let (folder, receipts) = (folder.to_string_lossy(), named(contents.receipts));
            let all = json!({ "folder": folder, "max_bytes": session.cache_size, "outputs": outputs, "receipts": receipts, "total": named(total(&contents)) });
            return print(&format!("{all:#}\n"));
        }
        let rows = contents.outputs.iter().map(|(kind, it)| (kind.as_str(), *it));
        let rows = rows.chain([("(receipts)", contents.receipts), ("(total)", total(&contents))]);
        let rows: String = rows
            .map(|(kind, [count, size])| format!("{kind:<16}{count:>8}{:>14}\n", mebibytes(size)))
            .collect();
        print(&format!("{}, up to {}\n{rows}", folder.display(), mebibytes(session.cache_size)))
    }
}
