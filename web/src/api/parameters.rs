//! The parameters of a search and of an export, as OpenAPI describes them.

use lantai_index::query::{PARAMETERS, Parameter, Values};
use lantai_schema::export::Format;
use lantai_schema::{Label, Lang};
use utoipa::IntoParams;
use utoipa::openapi::path::{self, ParameterBuilder, ParameterIn};
use utoipa::openapi::{ArrayBuilder, ObjectBuilder, RefOr, Required, Schema, Type};

fn described(parameter: &Parameter) -> path::Parameter {
    let text = ObjectBuilder::new().schema_type(Type::String);
    let value = match parameter.values {
        Values::Text(example) => text.max_length(Some(1000)).examples([example]),
        Values::Number(least, most) => ObjectBuilder::new()
            .schema_type(Type::Integer)
            .minimum(Some(least))
            .maximum(Some(most)),
        Values::OneOf(codes) => text.enum_values(Some(codes())),
    };
    let schema: RefOr<Schema> = if parameter.is_repeatable {
        ArrayBuilder::new().items(value).max_items(Some(100)).into()
    } else {
        value.into()
    };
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
        PARAMETERS.iter().map(described).collect()
    }
}

pub(super) struct ExportParameters;

impl IntoParams for ExportParameters {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<path::Parameter> {
        let own = |name, values, help| Parameter {
            name,
            values: Values::OneOf(values),
            is_repeatable: false,
            help,
        };
        let own = [
            own(
                "format",
                || Format::ALL.iter().map(|format| format.code()).collect(),
                Label::new("文件格式", "The file's format"),
            ),
            own(
                "encoding",
                || vec!["utf-8", "gb18030"],
                Label::new(
                    "编码；gb18030 只用于 iso2709、mrk 和 csv 格式",
                    "gb18030 is for iso2709, mrk and csv",
                ),
            ),
        ];
        let shapes_a_page = |name: &str| {
            [
                "page",
                "size",
                "facets",
                "facet_size",
                "facet_q",
                "grid_bbox",
                "lang",
            ]
            .contains(&name)
        };
        own.iter()
            .chain(
                PARAMETERS
                    .iter()
                    .filter(|parameter| !shapes_a_page(parameter.name)),
            )
            .map(described)
            .collect()
    }
}
