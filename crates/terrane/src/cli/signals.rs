//! Ends the program at once on Ctrl-C, or when a scheduler ends it, and leaves nothing half written.

#[cfg(unix)]
pub fn catch() {
    use std::io::Write;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // Under nohup, a hang-up stays ignored. Only Linux tells whether it is.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let hang_up = ignored.filter(|mask| mask >> (SIGHUP - 1) & 1 == 0).map(|_| SIGHUP);
    let all = [SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up);
    // Without this, the next run cleans up.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(all) else {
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
