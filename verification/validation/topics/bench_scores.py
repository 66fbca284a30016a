"""The thesis's scores against its own bench, which can only be quoted."""

from verification.validation.rows import Claim, Topic

TITLE = "The thesis's bench scores"

_SOURCE = "Bausseron 2014, Table 4.5"
_WHY = (
    "The measured curves were published only as figures, which are lost, so these scores cannot "
    "be recomputed. Given a case and your own repeats, this command scores them likewise."
)


def compare() -> Topic:
    rows = tuple(
        Claim(f"{name} at {force_N} N", published, None, "%", _SOURCE, None, _WHY)
        for force_N, scores in ((30, (10.5, 80.0)), (60, (9.5, 78.0)))
        for name, published in zip(("Mean relative error", "Inside the band"), scores, strict=True)
    )
    method = "The thesis's 2.5D model against three repeats, with a band of 5 % round them."
    return Topic(TITLE, method, "None applies.", rows)
