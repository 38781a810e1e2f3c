//! The operator's logo, read once at the start.

use std::path::Path;

use axum::body::Bytes;

use crate::media_type::media_type;

pub(crate) struct Logo {
    pub media_type: &'static str,
    pub bytes: Bytes,
}

impl Logo {
    pub fn read(path: &Path) -> Result<Self, String> {
        let fault = |cause: &str| format!("[site] logo {}: {cause}", path.display());
        let media_type =
            media_type(&path.to_string_lossy()).filter(|found| found.starts_with("image/"));
        let media_type = media_type
            .ok_or_else(|| fault("it should be a .png, .jpg, .gif, .webp or .svg file"))?;
        Ok(Logo {
            media_type,
            bytes: std::fs::read(path)
                .map_err(|error| fault(&error.to_string()))?
                .into(),
        })
    }
}
