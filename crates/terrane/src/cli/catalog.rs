//! The one catalog of stage types that the flags and the planner share.

use std::sync::LazyLock;

use terrane::engine::Catalog;

/// Terrane's stage types. Each type's schema is built when it is first used, and then kept.
pub static CATALOG: LazyLock<Catalog> = LazyLock::new(terrane::catalog);
