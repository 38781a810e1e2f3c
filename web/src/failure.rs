//! Why a request gets no answer, with the HTTP status and the message for each cause.
//!
//! A handler that returns a [`Failure`] answers with the API's JSON error, in English. The site's pages show the same
//! message as HTML, in the reader's language. Doc comments on the two `ToSchema` types go into the OpenAPI document.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use lantai_index::ErrorKind;
use lantai_schema::message::{Label, Lang, Message};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Debug)]
pub(crate) enum Failure {
    /// The parameter of this name is wrong, and the error says how.
    Parameter(String, lantai_index::Error),
    NotFound,
    /// A finding aid would have too many records.
    FindingAidTooLong,
    /// As many requests, or exports, are running as the settings allow.
    Busy,
    /// The request's deadline has passed.
    Timeout,
    /// The cluster could give no answer, or only part of one. The cause goes to the log.
    Unavailable(String),
    /// Any other fault. The cause goes only to the log, since it may name paths on the server.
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

    /// The HTTP status. This also logs the cause of an unavailable or internal failure, so call it once a request.
    pub fn status(&self) -> StatusCode {
        match self {
            Failure::Parameter(..) | Failure::FindingAidTooLong => StatusCode::BAD_REQUEST,
            Failure::NotFound => StatusCode::NOT_FOUND,
            Failure::Busy | Failure::Timeout => StatusCode::SERVICE_UNAVAILABLE,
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

    /// What the client is told.
    pub fn message(&self, lang: Lang) -> &str {
        let label = match self {
            Failure::Parameter(_, error) => return error.message(lang),
            Failure::NotFound => {
                Label::new("没有这条记录或这个页面", "There is no such record or page")
            }
            Failure::FindingAidTooLong => Label::new(
                "其中的记录太多；请打开下一级，分别生成目录",
                "It holds too many records; open the finding aid of each of its parts",
            ),
            Failure::Busy => Label::new(
                "同时访问的人太多，请稍后再试",
                "There are too many requests at once; try again shortly",
            ),
            Failure::Timeout => Label::new(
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
            ErrorKind::Timeout => Failure::Timeout,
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
        let parameter = match &self {
            Failure::Parameter(name, _) => Some(name.clone()),
            _ => None,
        };
        let message = self.message(Lang::En).into();
        let error = ErrorDetail { message, parameter };
        (self.status(), Json(ErrorReply { error })).into_response()
    }
}
