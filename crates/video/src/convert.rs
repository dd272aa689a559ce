//! Converts a clip in a pipeline: reading, two steps of work and writing run at the same time.

use std::panic::resume_unwind;
use std::sync::mpsc::sync_channel;

use terrane_base::Error;

use crate::pixels::Pixels;
use crate::{Frame, Sink, Source};

/// Passes each frame of `source` through `prepare` and then `finish` into `sink`, and returns the
/// number of frames written.
///
/// Reading, the two steps and writing work on different frames at the same time, and hold at most
/// seven frames between them. No frame waits for a later one, so a live stream lags only by the
/// time that the work takes.
pub fn convert<T: Send>(
    source: Source,
    mut prepare: impl FnMut(Pixels) -> Result<T, Error> + Send,
    mut finish: impl FnMut(T) -> Result<Pixels, Error> + Send,
    sink: &mut Sink,
) -> Result<u64, Error> {
    let (to_prepare, read) = sync_channel(1);
    let (to_finish, prepared) = sync_channel(1);
    let (to_write, finished) = sync_channel::<Result<Frame, Error>>(1);
    std::thread::scope(|scope| {
        // An error is passed along like a frame. When a step ends, its channel closes, which stops
        // the step before it. The work runs in rayon's pool, so that the pool's size limits it.
        let steps = [
            scope.spawn(move || source.into_iter().all(|frame| to_prepare.send(frame).is_ok())),
            scope.spawn(move || {
                let mut step = |mut frame: Frame| {
                    let pixels = std::mem::take(&mut frame.pixels);
                    Ok((rayon::scope(|_| prepare(pixels))?, frame))
                };
                read.into_iter().all(|frame| to_finish.send(frame.and_then(&mut step)).is_ok())
            }),
            scope.spawn(move || {
                let mut step =
                    |(work, frame)| Ok(Frame { pixels: rayon::scope(|_| finish(work))?, ..frame });
                prepared.into_iter().all(|work| to_write.send(work.and_then(&mut step)).is_ok())
            }),
        ];
        let mut count = 0;
        for frame in finished {
            if !sink.write(&frame?)? {
                break;
            }
            count += 1;
        }
        for step in steps {
            step.join().unwrap_or_else(|panic| resume_unwind(panic));
        }
        Ok(count)
    })
}
