//! `terrane cache`

use std::path::Path;
use std::time::Duration;

use clap::{Args, Subcommand};
use serde::Serialize;
use serde_json::json;
use terrane::base::Problem;
use terrane::engine::{Cache, Contents};

use super::failure::Failure;
use super::session::{Session, parse_bytes};
use super::stdout::print;

#[derive(Args)]
pub struct CacheCommand {
    #[command(subcommand)]
    action: Option<Action>,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Action {
    /// List what the cache holds, by stage type [default]
    Show,
    /// Remove what is damaged or half written, and receipts of files that are gone
    Prune {
        /// Also remove the least recently used outputs beyond this size, such as 500M
        #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
        max_size: Option<u64>,
        /// Also remove all that is older than this; finished items of that age will run again
        #[arg(long, value_name = "DAYS")]
        older_than: Option<u32>,
    },
    /// Remove everything; every item will run again
    Clear,
}

/// A number of files, and their total size.
#[derive(Clone, Copy, Serialize)]
struct Usage {
    files: u64,
    bytes: u64,
}

impl From<[u64; 2]> for Usage {
    fn from([files, bytes]: [u64; 2]) -> Self {
        Self { files, bytes }
    }
}

/// Returns the number and total size of all the cache's files, both stage outputs and receipts.
fn total(contents: &Contents) -> Usage {
    let parts = || contents.outputs.values().chain([&contents.receipts]).copied().map(Usage::from);
    Usage {
        files: parts().map(|part| part.files).sum(),
        bytes: parts().map(|part| part.bytes).sum(),
    }
}

fn mebibytes(bytes: u64) -> String {
    format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
}

/// Prunes the cache in `folder` to `max_bytes` and `max_days`, and logs how much was removed.
/// Returns what is left.
fn prune(
    folder: &Path,
    max_bytes: Option<u64>,
    max_days: Option<u32>,
    session: &Session,
) -> Result<Contents, Failure> {
    let cache = Cache::new(folder, max_bytes.unwrap_or(u64::MAX));
    let before = total(&cache.contents());
    cache.prune(max_days.map(|days| Duration::from_hours(24) * days)).map_err(|error| {
        let cause = format!("cannot prune {}: {error}", folder.display());
        Failure::work(Problem::new(cause, "check its permissions"))
    })?;
    let contents = cache.contents();
    let after = total(&contents);
    let files = before.files.saturating_sub(after.files);
    let size = mebibytes(before.bytes.saturating_sub(after.bytes));
    session.log(&format!("removed {files} files of {size}"));
    Ok(contents)
}

/// Formats the cache's folder, size limit and contents as JSON.
fn json_listing(folder: &Path, max_bytes: u64, contents: &Contents) -> String {
    let outputs = contents.outputs.iter();
    let outputs: serde_json::Map<_, _> =
        outputs.map(|(kind, usage)| (kind.clone(), json!(Usage::from(*usage)))).collect();
    let listing = json!({
        "folder": folder.to_string_lossy(),
        "max_bytes": max_bytes,
        "outputs": outputs,
        "receipts": Usage::from(contents.receipts),
        "total": total(contents),
    });
    format!("{listing:#}\n")
}

/// Formats the cache's folder, size limit and contents as a table with a row for each stage type.
fn text_listing(folder: &Path, max_bytes: u64, contents: &Contents) -> String {
    let rows: String = (contents.outputs.iter())
        .map(|(kind, usage)| (kind.as_str(), Usage::from(*usage)))
        .chain([("(receipts)", contents.receipts.into()), ("(total)", total(contents))])
        .map(|(kind, usage)| {
            format!("{kind:<16}{:>8}{:>14}\n", usage.files, mebibytes(usage.bytes))
        })
        .collect();
    format!("{}, up to {}\n{rows}", folder.display(), mebibytes(max_bytes))
}

impl CacheCommand {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let folder = session.cache_folder().ok_or_else(|| {
            Problem::new(
                "the cache is off",
                "leave out --no-cache, or name a folder with --cache-dir",
            )
        })?;
        let contents = match self.action {
            None | Some(Action::Show) => Cache::new(&folder, u64::MAX).contents(),
            Some(Action::Prune { max_size, older_than }) => {
                prune(&folder, max_size, older_than, session)?
            }
            Some(Action::Clear) => prune(&folder, None, Some(0), session)?,
        };
        let listing = if self.json { json_listing } else { text_listing };
        print(&listing(&folder, session.cache_size, &contents))
    }
}
