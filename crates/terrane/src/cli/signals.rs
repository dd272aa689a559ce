//! Ends the program at once on Ctrl-C, or when a scheduler ends it, and leaves nothing half written.

#[cfg(unix)]
pub fn catch() {
    use std::io::Write;

    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // Without this, the next run cleans up.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    let _ = std::thread::Builder::new().spawn(move || {
        // A file that passes the limit on sizes is then an error like any other.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            terrane::engine::discard_partials();
            let _ = writeln!(std::io::stderr(), "\ninterrupted");
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
pub fn catch() {}
