//! Measures how two pictures differ to the eye, by SSIM and FLIP.

use image::{DynamicImage, RgbImage};
use image_compare::{Algorithm, gray_similarity_structure};
use ndarray::Array2;

/// Two scores of how a picture differs from its reference.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The mean SSIM of the luma, in windows of 8 × 8 pixels. It is 1 for equal pictures.
    pub ssim: f64,
    /// The mean FLIP error at 67 pixels a degree. It is 0 for equal pictures.
    pub flip: f64,
}

impl Difference {
    /// Returns the mean of each score over `differences`, which must not be empty.
    pub fn mean(differences: &[Self]) -> Self {
        let mean = |score: fn(&Self) -> f64| {
            differences.iter().map(score).sum::<f64>() / differences.len() as f64
        };
        Self { ssim: mean(|view| view.ssim), flip: mean(|view| view.flip) }
    }
}

/// Compares two sRGB pictures, which must be of one size and not empty.
pub fn difference(reference: &Array2<[u8; 3]>, picture: &Array2<[u8; 3]>) -> Difference {
    assert_eq!(reference.dim(), picture.dim());
    let (height, width) = picture.dim();
    let samples = [reference, picture].map(|p| p.iter().flatten().copied().collect::<Vec<u8>>());
    let [a, b] = samples.clone().map(|samples| {
        let image = RgbImage::from_raw(width as u32, height as u32, samples).expect("it is full");
        DynamicImage::from(image).into_luma8()
    });
    let ssim = gray_similarity_structure(&Algorithm::MSSIMSimple, &a, &b).expect("one size");
    let [a, b] = samples.map(|s| flip_rs::RgbImage::new(width, height, s).expect("it has pixels"));
    let flip = flip_rs::ldr_flip(&a, &b, flip_rs::DEFAULT_PPD).expect("one size");
    // The library sums its mean SSIM in parallel, so the last digits vary and are rounded off.
    Difference { ssim: (ssim.score * 1e6).round() / 1e6, flip: flip.statistics().mean.into() }
}
