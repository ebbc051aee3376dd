"""JSON text with exact decimals."""

import json
from decimal import Decimal

import simplejson


def dump_json(data: object, *, indent: int | None = 1) -> str:
    return simplejson.dumps(data, indent=indent, use_decimal=True)


def parse_json(text: str) -> object:
    return json.loads(text, parse_float=Decimal)
