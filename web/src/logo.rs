//! The logo that `[site] logo` names. It is read once, when the server starts, so a wrong path is reported at once.

use std::path::Path;

use axum::body::Bytes;
use lantai_schema::message::Message;
use lantai_schema::say;

use crate::media_type::media_type;

pub(crate) struct Logo {
    pub media_type: &'static str,
    pub bytes: Bytes,
}

impl Logo {
    pub fn read(path: &Path) -> Result<Self, Message> {
        let shown = path.display();
        let media_type =
            media_type(&path.to_string_lossy()).filter(|found| found.starts_with("image/"));
        let media_type = media_type.ok_or_else(|| {
            say!(
                "[site] logo {shown}：应为 .png、.jpg、.gif、.webp 或 .svg 文件",
                "[site] logo {shown}: it should be a .png, .jpg, .gif, .webp or .svg file"
            )
        })?;
        let bytes = std::fs::read(path)
            .map_err(Message::from)
            .map_err(|cause| {
                say!(
                    "[site] logo {shown} 无法读取：{cause}",
                    "[site] logo {shown}: {cause}",
                    cause
                )
            })?;
        Ok(Logo {
            media_type,
            bytes: bytes.into(),
        })
    }
}
