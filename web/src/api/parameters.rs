//! Describes the parameters of a search and of an export for the OpenAPI document.
//!
//! They come from [`PARAMETERS`], the table that also defines the flags of `lantai search`. The two empty types here
//! exist only to be named in a handler's `params(…)`. Requests are parsed elsewhere, by `crate::parameters`.

use lantai_index::query::{PARAMETERS, Parameter, Values};
use lantai_schema::export::Format;
use lantai_schema::{Label, Lang};
use utoipa::IntoParams;
use utoipa::openapi::path::{self, ParameterBuilder, ParameterIn};
use utoipa::openapi::{ArrayBuilder, ObjectBuilder, RefOr, Required, Schema, Type};

/// The search parameters that only shape a page of results, and so mean nothing to an export.
const PAGE_PARAMETERS: [&str; 7] = [
    "page",
    "size",
    "facets",
    "facet_size",
    "facet_q",
    "grid_bbox",
    "lang",
];

/// Describes one parameter. The limits of 1000 characters and 100 values repeat those that `Query::from_parameters`
/// enforces.
fn to_openapi(parameter: &Parameter) -> path::Parameter {
    let text = ObjectBuilder::new().schema_type(Type::String);
    let value = match parameter.values {
        Values::Text(example) => text.max_length(Some(1000)).examples([example]),
        Values::Number(min, max) => ObjectBuilder::new()
            .schema_type(Type::Integer)
            .minimum(Some(min))
            .maximum(Some(max)),
        Values::OneOf(codes) => text.enum_values(Some(codes())),
    };
    let schema: RefOr<Schema> = if parameter.is_repeatable {
        ArrayBuilder::new().items(value).max_items(Some(100)).into()
    } else {
        value.into()
    };
    // An export's `format` is the only parameter that must be given.
    let required = if parameter.name == "format" {
        Required::True
    } else {
        Required::False
    };
    let builder = ParameterBuilder::new()
        .name(parameter.name)
        .parameter_in(ParameterIn::Query)
        .required(required);
    builder
        .description(Some(parameter.help.get(Lang::En)))
        .schema(Some(schema))
        .build()
}

pub(super) struct SearchParameters;

impl IntoParams for SearchParameters {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<path::Parameter> {
        PARAMETERS.iter().map(to_openapi).collect()
    }
}

pub(super) struct ExportParameters;

impl IntoParams for ExportParameters {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<path::Parameter> {
        let one_of = |name, values, help| Parameter {
            name,
            values: Values::OneOf(values),
            is_repeatable: false,
            help,
        };
        let export_only = [
            one_of(
                "format",
                || Format::ALL.iter().map(|format| format.code()).collect(),
                Label::new("文件格式", "The file's format"),
            ),
            one_of(
                "encoding",
                || vec!["utf-8", "gb18030"],
                Label::new(
                    "编码；gb18030 只用于 iso2709、mrk 和 csv 格式",
                    "gb18030 is for iso2709, mrk and csv",
                ),
            ),
        ];
        let shared = PARAMETERS
            .iter()
            .filter(|parameter| !PAGE_PARAMETERS.contains(&parameter.name));
        export_only.iter().chain(shared).map(to_openapi).collect()
    }
}
