//! A guided transfer from picture files to a finished picture.

use std::path::Path;

use ndarray::Array2;
use terrane_base::Error;
use terrane_compute::Device;
use terrane_raster::picture;

use super::job::{Guide, Job, Labels};
use super::options::Options;
use super::relight::relight;
use super::sequence::Sequence;

/// The files of one guide: a picture that describes the painting, and one that describes the target
/// in the same colours.
#[derive(Clone, Copy, Debug)]
pub struct GuideFiles<'a> {
    /// The guide of the painting, which must have the painting's size.
    pub painting: &'a Path,
    /// The guide of the target. Its size is the size of the result.
    pub target: &'a Path,
    /// The weight of each of the guide's channels, where each colour channel has the weight 1.
    pub weight: f32,
}

/// A painting and its guides, read from files and ready to be transferred.
pub struct Pictures {
    colours: Array2<[u8; 3]>,
    guides: Vec<Guide>,
    /// The labels that exclude the painting's transparent pixels, if it has any.
    labels: Option<Labels>,
}

/// The result of [`Pictures::repaint`].
#[non_exhaustive]
pub struct Repainted {
    /// The target, painted in sRGB.
    pub picture: Array2<[u8; 3]>,
    /// The share of the picture's pixels that lie inside a patch, and not at a seam.
    pub coherence: f64,
}

impl Pictures {
    /// Reads a painting and its guides. The painting's transparent pixels will not be used. Fails
    /// if a file cannot be read, or if a guide has the wrong size.
    pub fn read(painting_file: &Path, guide_files: &[GuideFiles]) -> Result<Self, Error> {
        let painting = picture::read(painting_file)?;
        let (mut guides, mut target_shape) = (Vec::new(), None);
        for files in guide_files {
            let (exemplar, target) = (picture::read(files.painting)?, picture::read(files.target)?);
            check_shape(files.painting, exemplar.dim(), painting_file, painting.dim())?;
            let first_shape = *target_shape.get_or_insert(target.dim());
            check_shape(files.target, target.dim(), guide_files[0].target, first_shape)?;
            guides.extend(Guide::channels(&exemplar, &target, files.weight));
        }
        let labels = Labels::opaque(&painting, target_shape.unwrap_or_default());
        Ok(Self { colours: painting.mapv(|[r, g, b, _]| [r, g, b]), guides, labels })
    }

    /// Runs the [`transfer`](super::transfer()), paints the target, and corrects its brightness.
    /// `blend` (0 to 1) is that of [`Mapping::paint`](super::Mapping::paint), and
    /// `relight_strength` (0 to 1) is the strength of [`relight`](super::relight()).
    pub fn repaint(
        self,
        options: &Options,
        blend: f32,
        relight_strength: f32,
        device: &Device,
        seed: u32,
    ) -> Result<Repainted, Error> {
        let mut job = Job::new(&self.colours, self.guides);
        job.labels = self.labels;
        let mapping = Sequence::new(device, seed)?.next(&job, options, None)?;
        let mut picture = mapping.paint(&self.colours, blend);
        relight(&mut picture, &job, &mapping, relight_strength);
        Ok(Repainted { picture, coherence: mapping.coherence() })
    }
}

/// Checks that the picture at `path` has the same rows and columns as the one at `other_path`.
fn check_shape(
    path: &Path,
    shape: (usize, usize),
    other_path: &Path,
    other_shape: (usize, usize),
) -> Result<(), Error> {
    if shape == other_shape {
        return Ok(());
    }
    let [size, other_size] =
        [shape, other_shape].map(|(rows, columns)| format!("{columns}×{rows}"));
    Err(Error::input(
        format!("{} is {size}, but {} is {other_size}", path.display(), other_path.display()),
        "give each guide as the painting's, then the target's; the painting's must have its size, and all the target's one size",
    ))
}

#[cfg(test)]
mod tests {
    use terrane_raster::picture::{Format, Pixels};

    use super::*;

    #[test]
    fn files_are_repainted_and_a_guide_of_the_wrong_size_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let halves = |name: &str, shape: (usize, usize), left: [u8; 3], right: [u8; 3]| {
            let path = folder.path().join(name);
            let pixels =
                Array2::from_shape_fn(shape, |(_, x)| if 2 * x < shape.1 { left } else { right });
            let bytes = Format::of(&path).unwrap().encode(Pixels::Rgb(&pixels)).unwrap();
            std::fs::write(&path, bytes).unwrap();
            path
        };
        let painting = halves("painting.png", (32, 32), [200, 0, 0], [0, 0, 200]);
        let guide = halves("guide.png", (32, 32), [0; 3], [255; 3]);
        let target = halves("target.png", (24, 40), [255; 3], [0; 3]);

        let files = GuideFiles { painting: &guide, target: &target, weight: 2.0 };
        let pictures = Pictures::read(&painting, &[files]).unwrap();
        let picture =
            pictures.repaint(&Options::default(), 0.0, 0.0, &Device::Cpu, 1).unwrap().picture;
        assert_eq!(picture.dim(), (24, 40));
        assert_eq!([picture[[12, 5]], picture[[12, 35]]], [[0, 0, 200], [200, 0, 0]]);

        let swapped = GuideFiles { painting: &target, target: &guide, weight: 2.0 };
        let error = Pictures::read(&painting, &[swapped]).err().unwrap().to_string();
        assert!(error.contains("target.png is 40×24, but"), "{error}");
    }
}
