//! Rectangles, polygons, planes and solids.
