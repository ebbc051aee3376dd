"""Checks a proof that `hunt` or `prove` wrote."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from xcheck.formats.files import FilePath
from xcheck.model.errors import InputError
from xcheck.model.verdict import Verdict
from xcheck.verify import Checker


@dataclass(frozen=True, slots=True)
class VerifyResult:
    verdict: Verdict  # `fails` says that the files are no proof, and not that the claim is false
    statement: str  # the claim, in words
    reason: str
    claim: Mapping[str, Any]  # the first line
    cases: int  # those whose proofs were checked
    warnings: tuple[str, ...] = ()


def verify_certificate(path: FilePath, *more: FilePath) -> VerifyResult:
    """Checks a certificate, or all the shards of one. Raises InputError if it cannot be read."""
    checker = Checker()
    code, reason = checker.check([os.fspath(one) for one in (path, *more)])
    if code == 2 or checker.claim is None:
        raise InputError(reason)
    verdict, claim = Verdict.FAILS if code else Verdict.HOLDS, checker.claim
    return VerifyResult(verdict, str(claim), reason, claim.line, len(checker.proved))
