//! Ends the program at once on Ctrl-C or a scheduler's signal, and leaves no file half written.

/// Starts a thread that, on SIGINT, SIGTERM or SIGHUP, removes the partial files and then lets the
/// signal end the process.
#[cfg(unix)]
pub fn catch() {
    use std::io::Write;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // Under nohup, SIGHUP must stay ignored. Only Linux reports whether it is ignored.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let hang_up = ignored.filter(|mask| mask >> (SIGHUP - 1) & 1 == 0).map(|_| SIGHUP);
    let all = [SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up);
    // If no handler can be set, the next run removes the partial files.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(all) else {
        return;
    };
    let _ = std::thread::Builder::new().spawn(move || {
        // Catching and ignoring SIGXFSZ turns a write beyond the file size limit into an I/O error.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            terrane::base::file::discard_partials();
            let _ = writeln!(std::io::stderr(), "\ninterrupted");
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

/// Does nothing: on other systems, the next run removes the partial files.
#[cfg(not(unix))]
pub fn catch() {}
