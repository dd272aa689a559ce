//! `terrane stylize`, and the flights of `terrane panorama`.

use std::io::{Read, Write};
use std::process::Stdio;

use image::{ColorType, DynamicImage, ImageBuffer, Luma, Rgba};

use super::*;

const STYLE: &str = "--style strokes.png";

impl TestFolder {
    /// Returns a folder with `strokes.png`, a painting of diagonal grey stripes.
    fn with_strokes() -> Self {
        let folder = Self::new();
        let stroke = |x: u32, y: u32| {
            Rgb([(x * 3 / 4 + 40 + if (x + 2 * y) % 14 < 7 { 0 } else { 70 }) as u8; 3])
        };
        RgbImage::from_fn(160, 120, stroke).save(folder.path("strokes.png")).unwrap();
        folder
    }

    /// Runs ffmpeg or ffprobe in the folder, and returns its standard output.
    #[track_caller]
    fn run_tool(&self, call: &str) -> String {
        let mut words = call.split_whitespace();
        run_expecting(
            Command::new(words.next().unwrap())
                .args(["-v", "error"])
                .args(words)
                .current_dir(self.0.path()),
            0,
        )
        .stdout
    }

    /// Returns a folder that also has `clip.mp4`: 20 frames of a pan at 30000/1001 frames a second,
    /// with a sine tone.
    fn with_clip() -> Self {
        let folder = Self::with_strokes();
        folder.write_frames("frames", 20, |n| waves(96, 64, n));
        folder.run_tool("ffmpeg -framerate 30000/1001 -i frames/f%d.png -f lavfi -i sine=d=0.7 -pix_fmt yuv420p -movflags +faststart clip.mp4");
        folder
    }

    /// Writes `count` frames to `folder`, as `f0.png` and so on.
    fn write_frames(&self, folder: &str, count: u32, frame: impl Fn(u32) -> RgbImage) {
        std::fs::create_dir_all(self.path(folder)).unwrap();
        (0..count).for_each(|n| frame(n).save(self.path(&format!("{folder}/f{n}.png"))).unwrap());
    }

    /// Returns the values of ffprobe's `entries` for one stream of a video, separated by spaces.
    fn probe(&self, name: &str, stream: &str, entries: &str) -> String {
        let text = self.run_tool(&format!("ffprobe -count_frames -select_streams {stream} -show_entries {entries} -of default=nw=1:nk=1 {name}"));
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Returns the sorted names of the files in `folder`.
    fn file_names(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<_> = self
            .path(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}

/// Returns a picture of waves, redder in its upper half, and moved left by `shift` pixels.
fn waves(width: u32, height: u32, shift: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        let (x, y) = ((x + shift) as f32, y as f32);
        let light =
            130.0 + 25.0 * (x / 5.0 + (y / 7.0).sin()).sin() + 25.0 * (y / 4.0 + x / 23.0).cos();
        let red = if y < height as f32 / 2.0 { 30.0 } else { -30.0 };
        Rgb([light + red, light, light - red].map(|value| value as u8))
    })
}

/// Returns the mean of one colour channel over some rows of a picture.
fn channel_mean(picture: &RgbImage, rows: std::ops::Range<u32>, channel: usize) -> f64 {
    let pixels = picture.enumerate_pixels().filter(|(_, y, _)| rows.contains(y));
    pixels.map(|(.., pixel)| f64::from(pixel[channel])).sum::<f64>()
        / f64::from(picture.width())
        / rows.len() as f64
}

#[test]
fn a_video_keeps_its_frames_rate_sound_and_colours_on_every_device() {
    let folder = TestFolder::with_clip();
    let stages = folder.run_for_stages(&format!("stylize clip.mp4 {STYLE} --threads 2 -o out.mp4"));
    assert_eq!(stages[0]["figures"], serde_json::json!({"frames": 20, "cuts": []}));
    let entries = "stream=width,height,r_frame_rate,avg_frame_rate,duration,nb_read_frames";
    assert_eq!(folder.probe("out.mp4", "v", entries), folder.probe("clip.mp4", "v", entries));
    let sound =
        |name: &str| folder.run_tool(&format!("ffmpeg -i {name} -map 0:a -c copy -f md5 -"));
    assert_eq!(sound("out.mp4"), sound("clip.mp4"));

    folder.run(&format!("stylize clip.mp4 {STYLE} --threads 1 -o one.mp4"), 0);
    folder.run(&format!("stylize clip.mp4 {STYLE} --device vulkan -o gpu.mp4"), 0);
    folder.write(
        "clip.toml",
        &folder.run(&format!("stylize clip.mp4 {STYLE} --print-recipe"), 0).stdout,
    );
    folder.run("run clip.toml", 0);
    for name in ["one.mp4", "gpu.mp4", "stylized.mp4"] {
        assert!(folder.bytes(name) == folder.bytes("out.mp4"), "{name}");
    }

    folder
        .run(&format!("stylize clip.mp4 {STYLE} -o out.webm"), 0)
        .assert_stderr_has(&["sound was encoded anew"]);
    assert_eq!(
        [
            folder.probe("out.webm", "v", "stream=nb_read_frames"),
            folder.probe("out.webm", "a", "stream=codec_type")
        ],
        ["20", "audio"]
    );

    folder
        .run(&format!("stylize clip.mp4 {STYLE} --fps 10 -o mute"), 0)
        .assert_stderr_has(&["clip's sound", "no effect"]);

    folder.run_tool("ffmpeg -i frames/f%d.png -vf scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 hd.mp4");
    for input in ["clip.mp4", "hd.mp4", "frames"] {
        folder.run(&format!("stylize {input} {STYLE} -o colours.mkv"), 0);
        folder.run_tool("ffmpeg -y -i colours.mkv -frames:v 1 -sws_flags accurate_rnd+full_chroma_int first.png");
        let [red, green, blue] =
            [0, 1, 2].map(|channel| channel_mean(&folder.picture("first.png"), 0..28, channel));
        assert!(
            (red - green - 30.0).abs() < 2.0 && (green - blue - 30.0).abs() < 2.0,
            "{input}: {red}, {green}, {blue}"
        );
    }
}

#[test]
fn a_phones_rotated_and_unevenly_timed_clip_stays_upright_and_in_step() {
    let folder = TestFolder::with_clip();
    folder.run_tool("ffmpeg -i clip.mp4 -vf select=not(between(n\\,5\\,9)),setpts=PTS+0.1/TB -vsync passthrough -c:a copy phone.mp4");
    // A phone that is held upright writes this rotation into the track's matrix.
    let mut bytes = folder.bytes("phone.mp4");
    let matrix = bytes.windows(4).position(|name| name == b"tkhd").unwrap() + 44;
    let turn = [0, 1 << 16, 0, -1 << 16, 0, 0].map(i32::to_be_bytes);
    bytes[matrix..matrix + 24].copy_from_slice(turn.as_flattened());
    std::fs::write(folder.path("phone.MOV"), bytes).unwrap();

    folder.run(&format!("stylize phone.MOV {STYLE} -o out.mp4"), 0);
    let times = |name: &str| folder.probe(name, "v", "frame=best_effort_timestamp_time");
    assert_eq!((times("out.mp4").split(' ').count(), times("out.mp4")), (15, times("phone.MOV")));
    folder.run_tool("ffmpeg -i out.mp4 -frames:v 1 first.png");
    let first = image::imageops::rotate270(&folder.picture("first.png"));
    assert_eq!(first.dimensions(), (96, 64));
    assert!(channel_mean(&first, 0..28, 0) > channel_mean(&first, 0..28, 2) + 50.0);
}

#[test]
fn a_broadcasts_sound_keeps_its_lead_or_its_lag() {
    let folder = TestFolder::with_clip();
    for [picture, sound] in [[0.3, 0.0], [0.0, 0.3]] {
        folder.run_tool(&format!("ffmpeg -y -itsoffset {picture} -i clip.mp4 -itsoffset {sound} -i clip.mp4 -map 0:v -map 1:a -c copy clip.ts"));
        folder.run(&format!("stylize clip.ts {STYLE} -o out.mkv"), 0);
        let [before, after] = ["clip.ts", "out.mkv"].map(|name| {
            let start = |stream| {
                folder
                    .probe(name, stream, "stream=start_time")
                    .split(' ')
                    .next()
                    .unwrap()
                    .parse::<f64>()
                    .unwrap()
            };
            start("v") - start("a")
        });
        assert!(before.abs() > 0.2 && (before - after).abs() < 0.002, "{before} and {after}");
    }
}

#[test]
fn a_folder_goes_in_the_order_of_its_numbers_and_its_cuts_are_reported() {
    let folder = TestFolder::with_strokes();
    folder.write_frames("frames", 12, |n| {
        if n < 11 {
            waves(75, 51, n)
        } else {
            RgbImage::from_fn(75, 51, |x, y| {
                Rgb([terrane::base::random::hash(x / 7, y / 5) as u8; 3])
            })
        }
    });
    folder.write("frames/notes.txt", "");
    folder.write("frames/._f0.png", "");
    assert_eq!(
        folder.run_for_stages(&format!("stylize frames {STYLE} -o new/out"))[0]["figures"]["cuts"],
        serde_json::json!([11])
    );
    assert_eq!(folder.file_names("new/out").len(), 12);
    folder.run(&format!("stylize frames {STYLE} --no-temporal -o apart/"), 0);
    folder.run(&format!("stylize frames/f5.png {STYLE} -o still.png"), 0);
    assert!(
        folder.bytes("apart/f5.png") == folder.bytes("still.png")
            && folder.bytes("new/out/f5.png") != folder.bytes("still.png")
    );
    assert!(folder.bytes("apart/f11.png") == folder.bytes("new/out/f11.png"));

    folder.run(&format!("stylize frames {STYLE} --fps 12 -o odd.mp4"), 0);
    assert_eq!(
        folder.probe("odd.mp4", "v", "stream=width,height,r_frame_rate,nb_read_frames"),
        "75 51 12/1 12"
    );
    folder
        .run(&format!("stylize frames/f0.png {STYLE} -o apart"), 0)
        .assert_stderr_has(&["11 older pictures"]);

    let mask = |n: u32| RgbImage::from_pixel(9, 6, Rgb([if n == 0 { 0 } else { 255 }; 3]));
    folder.write_frames("masks", 12, mask);
    for (name, option) in [
        ("each", "--importance masks"),
        ("white", "--importance masks/f1.png"),
        ("black", "--no-saliency"),
    ] {
        folder.run(&format!("stylize frames {STYLE} --no-temporal {option} -o {name}"), 0);
    }
    assert!(
        folder.bytes("each/f0.png") == folder.bytes("black/f0.png")
            && folder.bytes("each/f7.png") == folder.bytes("white/f7.png")
    );
    assert!(folder.bytes("white/f7.png") != folder.bytes("black/f7.png"));
}

#[test]
fn a_live_stream_gets_each_frame_back_before_it_sends_the_next() {
    let folder = TestFolder::with_strokes();
    folder.write_frames("frames", 3, |n| waves(75, 51, n));
    folder.run(&format!("stylize frames {STYLE} -o out"), 0);
    let mut command = folder.command(&format!("stylize - --size 75x51 {STYLE} -o -"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    for n in 0..3 {
        let mut frame = waves(75, 51, n).into_raw();
        child.stdin.as_mut().unwrap().write_all(&frame).unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut frame).unwrap();
        assert!(frame == folder.picture(&format!("out/f{n}.png")).into_raw(), "{n}");
    }
    child.stdin.as_mut().unwrap().write_all(&[0; 100]).unwrap();
    let end = child.wait_with_output().unwrap();
    assert_eq!((end.status.code(), end.stdout.len()), (Some(1), 0));
    assert!(
        String::from_utf8_lossy(&end.stderr)
            .contains("standard input: it ends 100 bytes into a frame")
    );
}

#[test]
fn a_picture_keeps_its_depth_its_greyness_and_its_alpha() {
    let folder = TestFolder::with_strokes();
    let deep = ImageBuffer::from_fn(75, 51, |x, y| {
        Rgba(
            [30_000 + 99 * x, 28_000 + 99 * x, 31_001 + 99 * x, 1201 * y].map(|value| value as u16),
        )
    });
    let grey = ImageBuffer::from_fn(75, 51, |x, _| Luma([(60 + x) as u8]));
    let pictures = [
        ("a.png", DynamicImage::from(deep.clone())),
        ("b.tif", DynamicImage::from(grey.clone()).into_luma16().into()),
        ("c.jpg", grey.into()),
    ];
    for (name, picture) in pictures {
        picture.save(folder.path(name)).unwrap();
        folder.run(&format!("stylize {name} {STYLE} -o out_{name}"), 0);
        let painted = image::open(folder.path(&format!("out_{name}"))).unwrap();
        assert_eq!((painted.color(), painted.width(), painted.height()), (picture.color(), 75, 51));
        assert!(
            painted
                .to_luma8()
                .iter()
                .zip(picture.to_luma8().iter())
                .any(|(a, b)| a.abs_diff(*b) > 10)
        );
    }
    let rest = |&Rgba([r, g, b, alpha]): &Rgba<u16>| (r - g, b - g, alpha);
    assert!(
        image::open(folder.path("out_a.png"))
            .unwrap()
            .into_rgba16()
            .pixels()
            .map(rest)
            .eq(deep.pixels().map(rest))
    );
    folder
        .run(&format!("stylize a.png {STYLE} -o flat.jpg"), 0)
        .assert_stderr_has(&["cannot hold transparency"]);
    assert_eq!(image::open(folder.path("flat.jpg")).unwrap().color(), ColorType::Rgb8);
    assert!(channel_mean(&folder.picture("flat.jpg"), 0..1, 1) > 250.0);

    // The first directory's link is made to lead back to itself.
    let mut tiff = folder.bytes("b.tif");
    let first = u32::from_le_bytes(*tiff[4..].first_chunk().unwrap());
    let link = first as usize + 2 + 12 * usize::from(tiff[first as usize]);
    tiff[link..link + 4].copy_from_slice(&first.to_le_bytes());
    std::fs::write(folder.path("pages.tif"), tiff).unwrap();
    assert!(
        terrane::video::Source::open(&folder.path("b.tif"), 25.0).unwrap().warnings().is_empty()
    );
    assert!(
        terrane::video::Source::open(&folder.path("pages.tif"), 25.0).unwrap().warnings()[0]
            .contains("further pages")
    );
}

#[test]
fn broken_clips_and_wrong_calls_are_refused_and_leave_nothing() {
    let folder = TestFolder::with_clip();
    let clip = folder.bytes("clip.mp4");
    std::fs::write(folder.path("cut.mp4"), &clip[..clip.len() * 3 / 4]).unwrap();
    waves(200, 200, 0).save(folder.path("cut.jpg")).unwrap();
    std::fs::write(folder.path("cut.jpg"), &folder.bytes("cut.jpg")[..2000]).unwrap();
    folder.write("text.mp4", "no video");
    folder.write("empty/notes.txt", "");
    folder.run_tool("ffmpeg -i clip.mp4 -vn sound.m4a");
    folder.write_frames("mixed", 3, |n| waves(40 + n / 2, 30, 0));
    folder.write_frames("masks", 2, |_| waves(9, 6, 0));
    let before = folder.file_names("");
    for (arguments, code, message) in [
        ("cut.mp4 -o out.mp4", 1, &["cut.mp4", "cannot read it as a video"][..]),
        ("cut.mp4 -o out", 1, &["cut.mp4", "cannot read it as a video"]),
        ("cut.jpg -o out.png", 1, &["cut.jpg", "cut short"]),
        ("text.mp4 -o out.mp4", 1, &["text.mp4", "cannot read it as a video"]),
        ("sound.m4a -o out.mp4", 1, &["sound.m4a", "no pictures"]),
        ("clip.mp4 --size 61x47 -o out.mp4", 1, &["clip.mp4", "resizes nothing"]),
        ("empty -o out.mp4", 1, &["empty", "no frame"]),
        ("mixed -o out", 1, &["f2.png", "41×30", "40×30"]),
        ("clip.mp4 -o out.png", 1, &["out.png", "one frame"]),
        ("clip.mp4 --importance masks -o out.mp4", 1, &["masks", "ends after 2"]),
        ("clip.mp4 --set stylize.codec=none -o out.mp4", 1, &["out.mp4", "cannot encode", "none"]),
        ("frames/f0.png -o frames", 1, &["f0.png", "replace an input"]),
        ("frames -o frames", 2, &["replace an input"]),
        ("clip.mp4 -o clip.mp4", 2, &["replace an input"]),
        ("clip.mp4 -o out.xyz", 2, &["out.xyz", ".mp4"]),
        ("clip.mp4 --radius 8 -o out.mp4", 2, &["radius", "7"]),
        ("- -o -", 2, &["--size"]),
    ] {
        folder
            .run(&format!("stylize {arguments} {STYLE} --no-cache"), code)
            .assert_stderr_has(message);
    }
    for input in ["clip.mp4", "frames"] {
        let mut command = folder.command(&format!("stylize {input} {STYLE} --no-cache -o out.mp4"));
        run_expecting(command.env("PATH", ""), 1).assert_stderr_has(&[".mp4", "install ffmpeg"]);
    }
    assert_eq!((folder.file_names(""), folder.file_names("frames").len()), (before, 20));
    run_expecting(folder.command(&format!("stylize frames {STYLE} -o out")).env("PATH", ""), 0);
}

#[test]
fn a_flight_follows_an_orbit_or_a_path_file() {
    let folder = TestFolder::with_mountains();
    let fly = "panorama dem.tif --landcover landcover.tif --size 160x100 --style painting.png --azimuth 0 --fps 4";
    folder.run(&format!("{fly} --orbit 3 --seconds 0.75 -o orbit.mp4"), 0);
    assert_eq!(
        folder.probe("orbit.mp4", "v", "stream=width,height,r_frame_rate,nb_read_frames"),
        "160 100 4/1 3"
    );
    folder.write("path.toml", "version = 1\n[[stops]]\ntime = 0.75\nazimuth = 3\n");
    folder.run(&format!("{fly} --path path.toml --device vulkan -o path.mp4"), 0);
    assert!(folder.bytes("path.mp4") == folder.bytes("orbit.mp4"));

    for (text, message) in
        [("time = 1\nazimut = 3", "azimuth"), ("time = 2\n[[stops]]\ntime = 1", "stop 2")]
    {
        folder.write("bad.toml", &format!("version = 1\n[[stops]]\n{text}\n"));
        folder
            .run(&format!("{fly} --path bad.toml -o bad.mp4"), 2)
            .assert_stderr_has(&["bad.toml", message]);
    }
}
