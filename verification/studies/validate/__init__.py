"""The model beside published figures, or beside a user's own measurements."""

from verification.studies.validate.study import Validation, validate

__all__ = ["Validation", "validate"]
