//! The guides of one pixel.

use glam::Vec4;
use serde::{Deserialize, Serialize};

use crate::Class;

/// The guides of one pixel of a view. A pixel has 2 × 2 samples. Its numbers, except `silhouette`
/// and `fall_line`, are the means over those samples that hit the ground. The default is all sky.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub(crate) struct Pixel {
    /// The class of each sample, row by row.
    pub classes: [Class; 4],
    /// The ground's true height in metres, without exaggeration or enlargement.
    pub altitude: f32,
    /// The ground's distance ahead of the camera, in metres.
    pub depth: f32,
    /// The relief shading, from 0 for a slope that faces away from the sun to 255 for a lit one.
    pub shading: u8,
    /// The shadow, from 0 for none to 255 for full.
    pub shadow: u8,
    /// The slope after exaggeration: 0 is level, 128 is 45°, and 255 is vertical.
    pub steepness: u8,
    /// The value of [`streak`](Self::streak), scaled to a byte.
    #[serde(rename = "grain")]
    streak: u8,
    /// How much of the pixel lies on the near side of a silhouette, from 0 to 255.
    pub silhouette: u8,
    /// The downhill direction in the picture: 0 is to the left, 128 down, and 255 to the right.
    #[serde(rename = "fall")]
    pub fall_line: u8,
}

impl Pixel {
    /// Makes a pixel with no silhouette, whose fall line runs straight down the picture.
    /// `appearance` is the result of [`Relief::appearance`](crate::relief::Relief::appearance).
    pub fn new(classes: [Class; 4], altitude: f32, depth: f32, appearance: Vec4) -> Self {
        let [shading, shadow, steepness, streak] =
            (appearance + 0.5).to_array().map(|value| value as u8);
        Self {
            classes,
            altitude,
            depth,
            shading,
            shadow,
            steepness,
            streak,
            silhouette: 0,
            fall_line: 128,
        }
    }

    /// Returns the class that most samples have. Land wins a tie with the sky.
    #[inline]
    pub fn class(&self) -> Class {
        let votes = |class: Class| {
            (self.classes.iter().filter(|&&other| other == class).count(), class.is_land())
        };
        if self.classes == [self.classes[0]; 4] {
            return self.classes[0];
        }
        self.classes.into_iter().max_by_key(|&class| votes(class)).unwrap_or_default()
    }

    /// Returns the share of the pixel's samples that hit the ground.
    #[inline]
    pub fn land_share(&self) -> f32 {
        self.classes.iter().filter(|class| class.is_land()).count() as f32 / 4.0
    }

    /// Returns the pattern of streaks that run down the slopes: about -1 within a streak, 1 between
    /// two streaks, and 0 on level ground.
    pub fn streak(&self) -> f32 {
        f32::from(self.streak) / 127.5 - 1.0
    }
}
