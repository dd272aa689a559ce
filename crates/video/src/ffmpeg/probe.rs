//! Asks `ffprobe` what a video file holds.

use std::path::Path;
use std::process::Stdio;

use serde_json::Value;
use terrane_base::Error;

use super::process::{Process, command, input_args};
use crate::error::file_error;
use crate::stream::{ColourTags, VideoStream};

/// The nominal frame rate is believed while it is less than this many times the mean rate. In some
/// files it counts interlaced fields or clock ticks instead of frames.
const MAX_RATE_RATIO: f64 = 1.5;
/// A stream whose stated rotation is this near a quarter turn has its width and height swapped.
const QUARTER_TURN_TOLERANCE_DEG: f64 = 1.0;

/// Parses a ratio such as `30000/1001` or `4:3`. Returns `None` if either part is 0, which means
/// unknown.
fn ratio(value: &Value) -> Option<[u64; 2]> {
    let (numerator, denominator) = value.as_str()?.split_once(['/', ':'])?;
    Some([numerator.parse().ok()?, denominator.parse().ok()?]).filter(|parts| !parts.contains(&0))
}

/// Makes the error for a file that ffmpeg cannot decode.
pub fn unreadable_video(path: &Path, cause: &str) -> Error {
    let remedy = "give a whole picture or video; `ffmpeg -i CLIP mended.mp4` saves what is left of a damaged one";
    file_error(path, format_args!("cannot read it as a video: {cause}"), remedy)
}

/// Describes the first video stream of the file at `path` that is not an attached picture, such as
/// an album's cover. It is an error if there is none.
pub fn probe(path: &Path) -> Result<VideoStream, Error> {
    let mut command = command("ffprobe");
    command.args(["-show_streams", "-of", "json"]).args(input_args(path)).stdout(Stdio::piped());
    let mut process = Process::start(&mut command, path, |_| false)?;
    let answer: Value = serde_json::from_reader(std::io::BufReader::new(
        process.child.stdout.take().expect("it is piped"),
    ))
    .unwrap_or_default();
    let (ended, streams) =
        (process.wait(), answer["streams"].as_array().cloned().unwrap_or_default());
    let has = |kind: &str| streams.iter().any(|stream| stream["codec_type"] == kind);
    // An album's cover is a stream too.
    let is_video = |stream: &&Value| {
        stream["codec_type"] == "video"
            && stream["disposition"]["attached_pic"] != 1
            && stream["width"] != 0
    };
    let Some(video) = streams.iter().find(is_video) else {
        if streams.iter().any(|stream| stream["codec_name"] == "webp") {
            return Err(file_error(
                path,
                "this ffmpeg cannot read an animated WebP",
                "save it as a GIF, or as a folder of frames",
            ));
        }
        return Err(unreadable_video(path, &ended.err().unwrap_or("it has no pictures".into())));
    };
    let side_data = video["side_data_list"].as_array().into_iter().flatten();
    let is_turned = side_data
        .filter_map(|side| side["rotation"].as_f64())
        .any(|angle| (angle.rem_euclid(180.0) - 90.0).abs() < QUARTER_TURN_TOLERANCE_DEG);
    let upright =
        |[across, down]: [u64; 2]| if is_turned { [down, across] } else { [across, down] };
    let [columns, rows] =
        upright(["width", "height"].map(|side| video[side].as_u64().unwrap_or(0)));
    let stated = |key: &str| {
        video[key].as_str().filter(|name| !["unknown", "reserved"].contains(name)).map(String::from)
    };
    let is_yuv = video["pix_fmt"]
        .as_str()
        .is_some_and(|format| format.starts_with("yu") || format.starts_with("nv"));
    let [nominal, mean] = ["r_frame_rate", "avg_frame_rate"]
        .map(|key| ratio(&video[key]).map(|[frames, seconds]| frames as f64 / seconds as f64));
    Ok(VideoStream {
        path: path.into(),
        index: video["index"].as_u64().unwrap_or(0),
        shape: (rows as usize, columns as usize),
        pixel_aspect: upright(ratio(&video["sample_aspect_ratio"]).unwrap_or([1, 1])),
        rate: nominal
            .filter(|nominal| mean.is_none_or(|mean| *nominal < MAX_RATE_RATIO * mean))
            .or(mean),
        time_base: ratio(&video["time_base"]),
        colour: is_yuv.then(|| ColourTags {
            matrix: stated("color_space"),
            primaries: stated("color_primaries"),
            transfer: stated("color_transfer"),
        }),
        has_sound: has("audio"),
        has_subtitles: has("subtitle"),
    })
}
