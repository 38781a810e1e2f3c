//! Why a request gets no answer.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use lantai_index::ErrorKind;
use lantai_schema::message::{Label, Lang, Message};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Debug)]
pub(crate) enum Failure {
    Parameter(String, lantai_index::Error),
    NotFound,
    /// Of a finding aid.
    TooLong,
    Busy,
    Slow,
    /// The cluster gives no whole answer. The cause goes to the log.
    Unavailable(String),
    /// The cause goes to the log only, since it may name paths on the server.
    Internal(String),
}

#[derive(Serialize, ToSchema)]
pub(crate) struct ErrorReply {
    error: ErrorDetail,
}

#[derive(Serialize, ToSchema)]
struct ErrorDetail {
    message: String,
    /// The parameter at fault, if one is.
    parameter: Option<String>,
}

impl Failure {
    pub fn parameter(name: &str, cause: Message) -> Self {
        lantai_index::Error::parameter(name, cause).into()
    }

    /// The status. An internal failure is logged by this.
    pub fn status(&self) -> StatusCode {
        match self {
            Failure::Parameter(..) | Failure::TooLong => StatusCode::BAD_REQUEST,
            Failure::NotFound => StatusCode::NOT_FOUND,
            Failure::Busy | Failure::Slow => StatusCode::SERVICE_UNAVAILABLE,
            Failure::Unavailable(cause) => {
                tracing::error!(cause, "request failed");
                StatusCode::SERVICE_UNAVAILABLE
            }
            Failure::Internal(cause) => {
                tracing::error!(cause, "request failed");
                StatusCode::INTERNAL_SERVER_ERROR
            }
        }
    }

    pub fn message(&self, lang: Lang) -> &str {
        let label = match self {
            Failure::Parameter(_, error) => return error.message(lang),
            Failure::NotFound => {
                Label::new("没有这条记录或这个页面", "There is no such record or page")
            }
            Failure::TooLong => Label::new(
                "其中的记录太多；请打开下一级，分别生成目录",
                "It holds too many records; open the finding aid of each of its parts",
            ),
            Failure::Busy => Label::new(
                "同时访问的人太多，请稍后再试",
                "There are too many requests at once; try again shortly",
            ),
            Failure::Slow => Label::new(
                "检索超时，请缩小范围或稍后再试",
                "The search took too long; narrow it, or try again shortly",
            ),
            Failure::Unavailable(_) => Label::new(
                "目录暂时无法完整应答，请稍后再试",
                "The catalogue cannot give a whole answer just now; try again shortly",
            ),
            Failure::Internal(_) => Label::new(
                "服务器出错，原因已记入日志",
                "The server failed; its log says why",
            ),
        };
        label.get(lang)
    }
}

impl From<lantai_index::Error> for Failure {
    fn from(error: lantai_index::Error) -> Self {
        match error.kind() {
            ErrorKind::Parameter(name) => Failure::Parameter(name.clone(), error),
            ErrorKind::Timeout => Failure::Slow,
            ErrorKind::Unavailable => Failure::Unavailable(error.to_string()),
            _ => Failure::Internal(error.to_string()),
        }
    }
}

impl From<askama::Error> for Failure {
    fn from(error: askama::Error) -> Self {
        Failure::Internal(error.to_string())
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Failure::Internal(error.to_string())
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let parameter = if let Failure::Parameter(name, _) = &self {
            Some(name.clone())
        } else {
            None
        };
        (
            self.status(),
            Json(ErrorReply {
                error: ErrorDetail {
                    message: self.message(Lang::En).into(),
                    parameter,
                },
            }),
        )
            .into_response()
    }
}
