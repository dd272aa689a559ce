//! What `ffprobe` says of a video file.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::Value;
use terrane_paint::Error;

use super::{Process, command, input};
use crate::fault;

/// A file's first video stream.
#[derive(Clone)]
pub struct Stream {
    pub path: PathBuf,
    pub index: u64,
    /// Rows and columns, upright.
    pub shape: (usize, usize),
    /// A pixel's width over its height, upright.
    pub aspect: [u64; 2],
    pub rate: Option<f64>,
    /// The seconds that its times are multiples of.
    pub tick: Option<[u64; 2]>,
    /// The matrix, primaries and transfer function that it states. `None` if it is not YUV.
    pub colour: Option<[Option<String>; 3]>,
    pub has_sound: bool,
    pub has_subtitles: bool,
}

fn ratio(value: &Value) -> Option<[u64; 2]> {
    let (above, below) = value.as_str()?.split_once(['/', ':'])?;
    Some([above.parse().ok()?, below.parse().ok()?]).filter(|parts| !parts.contains(&0))
}

pub fn broken(path: &Path, cause: &str) -> Error {
    let remedy = "give a whole picture or video; `ffmpeg -i CLIP mended.mp4` saves what is left of a damaged one";
    fault(path, format_args!("cannot read it as a video: {cause}"), remedy)
}

impl Stream {
    pub fn probe(path: &Path) -> Result<Self, Error> {
        let mut command = command("ffprobe");
        command.args(["-show_streams", "-of", "json"]).args(input(path)).stdout(Stdio::piped());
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
                return Err(fault(
                    path,
                    "this ffmpeg cannot read an animated WebP",
                    "save it as a GIF, or as a folder of frames",
                ));
            }
            return Err(broken(path, &ended.err().unwrap_or("it has no pictures".into())));
        };
        let sides = video["side_data_list"].as_array().into_iter().flatten();
        let is_turned = sides
            .filter_map(|side| side["rotation"].as_f64())
            .any(|angle| (angle.rem_euclid(180.0) - 90.0).abs() < 1.0);
        let upright =
            |[across, down]: [u64; 2]| if is_turned { [down, across] } else { [across, down] };
        let [columns, rows] =
            upright(["width", "height"].map(|side| video[side].as_u64().unwrap_or(0)));
        let stated = |key: &str| {
            video[key]
                .as_str()
                .filter(|name| !["unknown", "reserved"].contains(name))
                .map(String::from)
        };
        let is_yuv = video["pix_fmt"]
            .as_str()
            .is_some_and(|format| format.starts_with("yu") || format.starts_with("nv"));
        let [usual, mean] = ["r_frame_rate", "avg_frame_rate"]
            .map(|key| ratio(&video[key]).map(|[frames, seconds]| frames as f64 / seconds as f64));
        Ok(Self {
            path: path.into(),
            index: video["index"].as_u64().unwrap_or(0),
            shape: (rows as usize, columns as usize),
            aspect: upright(ratio(&video["sample_aspect_ratio"]).unwrap_or([1, 1])),
            // The first counts fields, or ticks, in some files.
            rate: usual.filter(|usual| mean.is_none_or(|mean| *usual < 1.5 * mean)).or(mean),
            tick: ratio(&video["time_base"]),
            colour: is_yuv
                .then(|| ["color_space", "color_primaries", "color_transfer"].map(stated)),
            has_sound: has("audio"),
            has_subtitles: has("subtitle"),
        })
    }
}
