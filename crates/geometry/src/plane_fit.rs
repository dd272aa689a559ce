//! Least-squares fitting of planes to points.

use glam::{DVec2, DVec3};

use crate::plane::Plane;

/// Points count as collinear in plan unless the determinant of their covariance matrix exceeds
/// this share of its squared trace. It stands for a width of about a hundredth of their length.
const MIN_DETERMINANT_SHARE: f64 = 1e-4;

/// The first and second moments of a set of points. Points can be added and sets can be merged in
/// constant time, and so can a plane be fitted, which suits region growing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    count: f64,
    sum: DVec3,
    /// The sums of x², y² and z².
    squares: DVec3,
    /// The sums of yz, zx and xy.
    products: DVec3,
}

/// Returns the products of a point's coordinates in pairs: yz, zx and xy.
#[inline]
fn products(at: DVec3) -> DVec3 {
    DVec3::new(at.y * at.z, at.z * at.x, at.x * at.y)
}

impl Moments {
    /// Returns the moments of `points`.
    #[inline]
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::default(), Self::with)
    }

    /// Returns the moments with one more point.
    #[inline]
    pub fn with(self, point: DVec3) -> Self {
        let squares = point * point;
        self.merged(&Self { count: 1.0, sum: point, squares, products: products(point) })
    }

    /// Returns the moments of both sets of points together.
    #[inline]
    pub fn merged(&self, other: &Self) -> Self {
        Self {
            count: self.count + other.count,
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
            products: self.products + other.products,
        }
    }

    /// Returns the centroid of the points.
    #[inline]
    pub fn mean(&self) -> DVec3 {
        self.sum / self.count
    }

    /// Returns the variances of x, y and z.
    #[inline]
    pub fn variances(&self) -> DVec3 {
        let mean = self.mean();
        self.squares / self.count - mean * mean
    }

    /// Returns the covariances of y with z, z with x, and x with y.
    #[inline]
    fn covariances(&self) -> DVec3 {
        self.products / self.count - products(self.mean())
    }

    /// Returns the variance of the points along the unit vector `direction`.
    #[inline]
    pub fn variance_along(&self, direction: DVec3) -> f64 {
        let diagonal = self.variances().dot(direction * direction);
        (diagonal + 2.0 * self.covariances().dot(products(direction))).max(0.0)
    }

    /// Returns the horizontal unit vector along which the points spread most.
    #[inline]
    pub fn principal_direction(&self) -> DVec2 {
        let variances = self.variances();
        DVec2::from_angle((2.0 * self.covariances().z).atan2(variances.x - variances.y) / 2.0)
    }

    /// Fits the plane that minimises the squared vertical distances to the points. Returns `None`
    /// if they lie on a line in plan, as the points of a wall do.
    #[inline]
    pub fn fit_plane(&self) -> Option<Plane> {
        let DVec3 { x: xx, y: yy, .. } = self.variances();
        let DVec3 { x: yz, y: zx, z: xy } = self.covariances();
        let determinant = xx * yy - xy * xy;
        let slope = DVec2::new(zx * yy - yz * xy, yz * xx - zx * xy) / determinant;
        let is_wide = determinant > MIN_DETERMINANT_SHARE * (xx + yy).powi(2);
        is_wide.then(|| self.plane_with_slope(slope))
    }

    /// Fits the best plane of those that slope only along the horizontal unit vector `direction`.
    #[inline]
    pub fn fit_plane_along(&self, direction: DVec2) -> Plane {
        let covariances = self.covariances();
        let rise = direction.dot(DVec2::new(covariances.y, covariances.x));
        self.plane_with_slope(direction * rise / self.variance_along(direction.extend(0.0)))
    }

    /// Returns the plane through the centroid that has the gradient `slope`.
    #[inline]
    pub fn plane_with_slope(&self, slope: DVec2) -> Plane {
        Plane { slope, height: self.mean().z - slope.dot(self.mean().truncate()) }
    }

    /// Returns the root mean square distance of the points from the plane that is parallel to
    /// `plane` and passes through their centroid.
    #[inline]
    pub fn rms(&self, plane: &Plane) -> f64 {
        self.variance_along(plane.normal()).sqrt()
    }
}
