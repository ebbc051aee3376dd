from decimal import Decimal

import pytest

from xcheck.formats.json_text import dump_json, parse_json
from xcheck.model.errors import InputError

BAD = {
    "it is empty": " \n",
    "line 2, column 6: not valid JSON": '{\n"a": }',
    "line 2, column 2: repeated key 'a'": '{"a": {"a": "\\"a\\": ["},\n "\\u0061": 2}',
    "column 2: NaN is not a finite number": "[NaN]",
    "-Infinity is not a finite number": "[-Infinity]",
    "column 65: nested too deeply": "[" * 65 + "]" * 65,
    "the limit is 64 levels": "[" * 200_000,
    "'1e999999999' is out of range": "[1e999999999]",
    "column 2: the number '9999": "[" + "9" * 100_000 + "]",
}


def test_decimals_are_exact():
    assert parse_json(dump_json([Decimal("0.1"), 2]), "f") == [Decimal("0.1"), 2]


def test_nesting_at_the_limit_and_brackets_in_text():
    assert parse_json("[" * 64 + '"[[[["' + "]" * 64, "f")


@pytest.mark.parametrize("message", BAD)
def test_refusals(message):
    with pytest.raises(InputError, match=f"^f.json: .*{message}"):
        parse_json(BAD[message], "f.json")
