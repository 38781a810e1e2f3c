"""A hook for test_openapi.py, which tells schemathesis to ignore two kinds of failure that are intended."""

from urllib.parse import parse_qsl, urlsplit

import schemathesis
from schemathesis.core.failures import AcceptedNegativeData


@schemathesis.hook
def filter_failure(context, failure, case, response):
    # An address above 64 KiB is refused by the HTTP layer, before any route that the document describes.
    if response.status_code == 414:
        return len(response.request.url) < 2**16 - 2
    # A blank parameter counts as absent, since forms and OpenSearch clients send unused parameters blank.
    pairs = parse_qsl(urlsplit(response.request.url).query, keep_blank_values=True)
    return not (isinstance(failure, AcceptedNegativeData) and any(not value.strip() for _, value in pairs))
