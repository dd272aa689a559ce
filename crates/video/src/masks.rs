//! Reads the masks that go with a clip's frames.

use std::path::{Path, PathBuf};

use ndarray::Array2;
use terrane_base::Error;
use terrane_raster::colour::luma;
use terrane_raster::filter::resize;

use crate::error::file_error;
use crate::{Source, Timing};

/// Greyscale masks for the frames of a clip: one picture for all frames, or a clip with a mask for
/// each. The masks may be of any size.
pub struct Masks {
    path: PathBuf,
    source: Source,
    cell_px: usize,
    /// The number of masks that have been read.
    count: u64,
    current: Array2<f32>,
}

impl Masks {
    /// Opens a picture, a folder of pictures or a video file. Each mask will be resized to one
    /// value for each square of `cell_px` pixels in a frame, which must be at least 1.
    pub fn open(path: &Path, cell_px: usize) -> Result<Self, Error> {
        let source = Source::open(path, Timing::DEFAULT_RATE)?;
        Ok(Self { path: path.into(), source, cell_px, count: 0, current: Array2::zeros((0, 0)) })
    }

    /// Returns the mask for the next frame, given that frame's size in pixels. The mask has one
    /// value for each square of `cell_px` pixels, from 0 for black or transparent to 1 for white.
    /// It is an error if a clip of masks has run out.
    pub fn next_mask(&mut self, (rows, columns): (usize, usize)) -> Result<&Array2<f32>, Error> {
        if let Some(mask) = self.source.next().transpose()? {
            let share = |[r, g, b, alpha]: [f32; 4]| luma([r, g, b]) * alpha / (255.0 * 255.0);
            let shares = mask.pixels.mapv(|pixel| share(pixel.map(f32::from)));
            let shape = (rows.div_ceil(self.cell_px), columns.div_ceil(self.cell_px));
            self.current = resize(&shares, shape);
            self.count += 1;
        } else if self.count > 1 {
            let cause = format!("it ends after {} masks, and the clip goes on", self.count);
            return Err(file_error(&self.path, cause, "give one mask, or one for each frame"));
        }
        Ok(&self.current)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_mask_serves_every_frame_and_a_clip_of_masks_must_last() {
        let folder = tempfile::tempdir().unwrap();
        let white = image::GrayImage::from_pixel(3, 3, [255].into());
        ["1.png", "2.png"].iter().for_each(|name| white.save(folder.path().join(name)).unwrap());
        let mut single = Masks::open(&folder.path().join("1.png"), 4).unwrap();
        let mut clip = Masks::open(folder.path(), 4).unwrap();
        for frame in 0..3 {
            let mask = single.next_mask((8, 13)).unwrap();
            assert!(mask.dim() == (2, 4) && mask.iter().all(|value| (value - 1.0).abs() < 1e-3));
            assert_eq!(clip.next_mask((8, 13)).is_ok(), frame < 2);
        }
    }
}
