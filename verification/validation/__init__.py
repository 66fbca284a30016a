"""The model beside published figures, or beside a user's own measurements."""

from verification.validation.validating import Validation, validate

__all__ = ["Validation", "validate"]
