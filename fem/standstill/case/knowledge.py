"""What a case knows of its contact, and where each value came from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from fem.standstill.case.heat import CONSTANT_DROP, CONSTANT_RESISTANCE
from fem.standstill.case.keys import StandstillTest
from fem.standstill.library.laws import ELECTRICAL, KEYS, ForceLaw
from fem.standstill.library.scatter import ContactScatter

Given = Literal["library", "resistance", "drop", "tests"]


@dataclass(frozen=True)
class Knowledge:
    """All that the set of variants is made from. None of it is read from a source's text.

    Attributes:
        given: What sets the heat of the case's own contact. It is `tests` if nothing else does.
        tests: The user's standstill tests.
        from_library: The keys whose values a library gave, each with its basis, such as `measured`.
        filled_in: The keys that neither the case nor a library gave, whose values are assumed.
        scatter: That of the bench behind the electrical resistance.
        library_A: The least and the greatest current through a contact on that bench.
        measured_at_A: The pantograph's current at which the user's resistance or drop was measured.
        exponent: n in R ∝ I⁻ⁿ, where the user knows it.
        factor: The case's `contact.resistance_factor`.
        fitted_to_coupling: Whether the library has another electrical resistance for each coupling.
        sharing_calibrated: Whether the case's own coupling and fraction were fitted to readings.
        own_second_wire: The keys of the second wire's contact that the case gives apart.
        stated_shares: The parts, `wire` or `strip`, whose shares of the current the case states.
        library_law: The pairing's electrical resistance against force, even where it is not used.
    """

    given: Given
    tests: tuple[StandstillTest, ...]
    from_library: Mapping[str, str]
    filled_in: tuple[str, ...]
    scatter: ContactScatter | None
    library_A: tuple[float, float] | None
    measured_at_A: float | None
    exponent: float | None
    factor: float
    fitted_to_coupling: bool
    sharing_calibrated: bool
    own_second_wire: tuple[str, ...]
    stated_shares: tuple[str, ...]
    library_law: ForceLaw | None

    @property
    def exponents(self) -> tuple[float, float]:
        """The least and the greatest n, outside the currents at which the contact is known."""
        if self.exponent is None:
            return CONSTANT_RESISTANCE, CONSTANT_DROP
        return self.exponent, self.exponent

    @property
    def whole_from_bench(self) -> bool:
        """Whether it is a library's contact throughout, fitted to a bench's wire temperatures.

        Such a resistance stands for the heat that reaches the wire, so it holds the sharing too.
        """
        whole = all(key in self.from_library for key in KEYS) and not self.own_second_wire
        return whole and self.fitted_to_coupling and self.scatter is not None

    def known_A(self, wire: int, share: float) -> tuple[float, float] | None:
        """The currents at which a wire's given resistance holds, through a contact of that `share`.

        None if it was given with no current, and so is taken at its word.
        """
        if not share or (wire and ELECTRICAL in self.own_second_wire):
            return None
        if self.measured_at_A:
            return share * self.measured_at_A, share * self.measured_at_A
        return self.library_A
