//! Transforms, spectra and statistics. Nothing here knows files or faults.
